"""Wording that only the pages need."""

import math
import re
from itertools import pairwise

from markupsafe import Markup

from monitor.assessment.results import Charts
from monitor.formatting import amount, span
from monitor.presentation.sentences import METHODS
from monitor.series.observations import Observations

_MODELS = {
    "exp": "Exponential",
    "gamma": "Gamma",
    "pareto": "Pareto",
    "tnorm": "Truncated normal",
    "lnorm": "Log-normal",
    "tlogis": "Truncated logistic",
    "llogis": "Log-logistic",
    "txvmax": "Gompertz curve",
    "lxvmax": "Fréchet",
    "txvmin": "Gompertz SRM",
    "lxvmin": "Weibull",
    "dss": "Delayed S-shaped",
    "rayleigh": "Rayleigh",
    "bathtub": "Bathtub",
    "burr3": "Burr III",
    "burr10": "Burr X",
    "burr12": "Burr XII",
    **{
        f"{prefix}burr{number}": f"{form} {numeral}"
        for prefix, form in (("l", "Log-Burr"), ("t", "Truncated Burr"))
        for number, numeral in ((6, "VI"), (7, "VII"), (8, "VIII"), (9, "IX"))
    },
    "hpp": "Constant rate",
    "power": "Power law",
    "musa_okumoto": "Musa–Okumoto",
    "loglinear": "Log-linear",
    "logit": "Logit hazard",
    "probit": "Probit hazard",
    "cloglog": "Geometric hazard",
    "cox_nb2": "Negative binomial hazard",
    "cox_weibull": "Discrete Weibull hazard",
}
_COVARIATES = {
    "churn": "lines changed",
    "merged_prs": "merged pull requests",
    "ci_runs": "CI runs",
    "ci_failures": "CI failures",
    "ci_minutes": "CI minutes",
}
_LAGS = {
    "same day": "on the same day",
    "weeks before": "a day, over the two weeks before",
    "same interval": "in the same interval",
    "intervals before": "an interval, over the two before",
}
# A setting with its value, a setting's name, a command, a flag, or a file that relmon ships.
_CODE = re.compile(
    r"(\b(?:bugs|components): \{\w+: \[.{0,2000}?\]\}"
    r"|\b(?:alarm|blockers|bugs|code|components|goals|read|releases|severe|window)\.[a-z_]+"
    r"|\brelmon (?:changes|check-config|gate|issues|report|run)\b"
    r"|(?<![\w-])--[a-z][a-z-]+"
    r"|\bdeploy/[\w/-]+\.yml)"
)


def with_code(sentence: str) -> Markup:
    """The sentence as HTML, with its settings set as code. All of it is escaped."""
    pieces = enumerate(_CODE.split(sentence))
    return Markup().join(Markup("<code>%s</code>") % piece if at % 2 else piece for at, piece in pieces)


def model_title(name: str) -> str:
    if name.startswith("cph"):
        return f"Phase-type, {name.removeprefix('cph')} stages"
    return _MODELS.get(name, name)


def limit_title(limit: str) -> str:
    """What became of a model whose best fit lies at the edge of its family."""
    edges = limit.split(", ")
    words = [f"here the same as {model_title(one)}" for one in edges if one in _MODELS]
    words += ["with no total in sight"] * any(one.startswith("omega") for one in edges)
    return ", ".join(words) or "the data do not pin it down"


def covariate_title(name: str) -> str:
    return _COVARIATES.get(name, name)


def lag_title(lag: str) -> str:
    return _LAGS.get(lag, lag)


def method_title(name: str) -> str:
    return METHODS.get(name, name)


def bins_title(charts: Charts, facts: Observations) -> str:
    """The last bin is left aside: it may be a day that is not over."""
    if charts.bins_are_weeks:
        return "Bugs each week"
    first, *others = [right - left for left, right in pairwise(charts.bin_edges)]
    if not all(math.isclose(width, first, rel_tol=1e-3) for width in others[:-1]):
        return "Bugs in each interval"
    return f"Bugs every {span(first, facts).removeprefix('1 ')}"


def model_residual(residual: float | None) -> str:
    """A single model's figure, which can be absurdly small or large."""
    if residual is None:
        return "no end"
    return "under 0.1" if residual < 0.1 else "millions" if residual >= 2e6 else amount(residual)


def change(factor: float) -> str:
    if factor > 100:
        return "over ×100"
    if factor < 0.01:
        return "under ×0.01"
    if factor >= 3:
        return times(factor)
    return f"{factor - 1:+z.0%}".replace("-", "−")


def times(factor: float) -> str:
    return f"×{factor:,.0f}" if factor >= 10 else f"×{factor:.1f}"


def shortened(text: str, longest: int) -> str:
    """Keeps the end, which is where a release's name has its version."""
    return text if len(text) <= longest else "…" + text[1 - longest :]
