"""Wording that only the pages need."""

from datetime import UTC, datetime

from monitor.assessment.results import Facts
from monitor.wording import amount, chance, counted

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
    "hpp": "Constant rate",
    "power": "Power law",
    "musa_okumoto": "Musa–Okumoto",
    "loglinear": "Log-linear",
}
_COVARIATES = {
    "churn": "lines changed",
    "merged_prs": "merged pull requests",
    "ci_runs": "CI runs",
    "ci_failures": "CI failures",
    "ci_minutes": "CI minutes",
}
_SECONDS_A_DAY = 86400


def model_title(name: str) -> str:
    return _MODELS.get(name, name)


def covariate_title(name: str) -> str:
    return _COVARIATES.get(name, name)


def duration(seconds: float) -> str:
    for unit, length in (("day", _SECONDS_A_DAY), ("hour", 3600), ("minute", 60)):
        if seconds >= length:
            return counted(seconds / length, unit)
    return counted(seconds, "second")


def span(length: float, facts: Facts) -> str:
    return duration(length * _SECONDS_A_DAY) if facts.unit == "day" else counted(length, facts.unit)


def moment(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def share(part: float) -> str:
    """0% and 100% only where they are exact."""
    return f"{part:.0%}" if part in (0, 1) else chance(part)


def faults_left(residual: float | None) -> str:
    """A single model's figure, which can be absurdly small or large."""
    if residual is None:
        return "no end"
    return "under 0.1" if residual < 0.1 else "millions" if residual >= 2e6 else amount(residual)


def change(factor: float) -> str:
    if factor >= 3:
        return f"×{factor:,.0f}" if factor >= 10 else f"×{factor:.1f}"
    return f"{max(factor, 0.01) - 1:+z.0%}".replace("-", "−")


def shortened(text: str, longest: int) -> str:
    """Keeps the end, which is where a release's name has its version."""
    return text if len(text) <= longest else "…" + text[1 - longest :]
