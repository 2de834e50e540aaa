"""The one table of models. It loads a module of curves when one of them is first used."""

import difflib
import functools
import importlib
import re
from collections.abc import Iterable
from typing import Literal, get_args

from estimation.models.base import Model
from estimation.models.phase import PhaseType

Family = Literal["nhpp", "pi", "phase", "hazard"]
"""The catalogue's curves alone and with covariates, the phase-type models, and the discrete-hazard ones."""
FAMILIES: tuple[Family, ...] = get_args(Family)

# Name: the module that holds an object of that name, then the other names that users know.
_BASIC = {
    "exp": ("classic", "goel-okumoto", "go", "exponential"),
    "gamma": ("classic", "zhao-xie"),
    "pareto": ("classic", "modified-duane", "pareto2", "lomax"),
    "tnorm": ("location_scale", "truncated-normal"),
    "lnorm": ("location_scale", "log-normal"),
    "tlogis": ("location_scale", "inflection-s", "inflection-s-shaped", "iss", "truncated-logistic"),
    "llogis": ("location_scale", "log-logistic"),
    "txvmax": ("location_scale", "gompertz-curve", "yamada-gompertz"),
    "lxvmax": ("location_scale", "frechet"),
    "txvmin": ("location_scale", "gompertz", "gompertz-srm", "ohishi-gompertz"),
    "lxvmin": ("location_scale", "weibull"),
}
_CATALOGUE = _BASIC | {
    "dss": ("classic", "delayed-s", "delayed-s-shaped"),
    "rayleigh": ("classic",),
    "bathtub": ("classic",),
    "burr3": ("burr", "burr-iii"),
    "burr12": ("burr", "burr-xii"),
    "burr10": ("burr", "burr-x"),
    "lburr6": ("burr",),
    "tburr6": ("burr",),
    "lburr7": ("burr",),
    "tburr7": ("burr",),
    "lburr8": ("burr",),
    "tburr8": ("burr",),
    "lburr9": ("burr",),
    "tburr9": ("burr",),
    "hpp": ("infinite_failure", "poisson"),
    "power": ("infinite_failure", "power-distribution", "duane", "crow-amsaa"),
    "musa_okumoto": ("infinite_failure", "logarithmic-poisson"),
    "loglinear": ("infinite_failure", "cox-lewis"),
}
_HAZARD = dict.fromkeys(("logit", "probit", "cloglog", "cox_nb2", "cox_weibull"), ("hazard",))
_MODULES = _CATALOGUE | _HAZARD
# Longer chains lose precision in `models.phase`.
MOST_STAGES = 20
_STAGES = {f"cph{stages}": stages for stages in range(2, MOST_STAGES + 1)}

BASIC = tuple(_BASIC)
ALL = tuple(_CATALOGUE)
ALIASES = {alias: name for name, (_, *aliases) in _CATALOGUE.items() for alias in aliases}
PHASE = tuple(name for name, stages in _STAGES.items() if stages <= 10)
HAZARD = tuple(_HAZARD)
GROUPS = {"basic": BASIC, "all": ALL, "phase": PHASE, "hazard": HAZARD}


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


_BY_LETTERS = {_letters(name): ALIASES.get(name, name) for name in (*_MODULES, *_STAGES, *ALIASES)}


def model_name(name: str) -> str:
    """The catalogue's name for a model or an alias, whatever its letter case and punctuation."""
    found = _BY_LETTERS.get(_letters(str(name)))
    if found is None:
        if re.fullmatch(r"cph\d+", _letters(str(name))):
            raise ValueError(f"{name!r} is no model: a phase-type model has 2 to {MOST_STAGES} stages")
        raise unknown("model", name, (*ALL, *PHASE, *HAZARD), also=(*ALIASES, *GROUPS))
    return found


def model_names(models: str | Iterable[str]) -> tuple[str, ...]:
    """The models meant by a group (`basic`, `all`, `phase`, `hazard`), names between commas, or a list.

    >>> model_names("weibull, cph3")
    ('lxvmin', 'cph3')
    """
    asked = [part for part in models.split(",") if part.strip()] if isinstance(models, str) else models
    names = [name for one in asked for name in GROUPS.get(str(one).strip().lower()) or [model_name(one)]]
    if not names:
        raise ValueError("no model was named: give basic, all, phase, hazard, or names such as exp,gamma")
    return tuple(dict.fromkeys(names))


def family_of(name: str, *, has_covariates: bool = False) -> Family:
    """The family of a fit of that model."""
    if name in _STAGES:
        return "phase"
    return "hazard" if name in _HAZARD else "pi" if has_covariates else "nhpp"


@functools.cache
def load(name: str) -> Model:
    """The model of that name, as `model_name` gives it."""
    if name in _STAGES:
        return PhaseType(_STAGES[name])
    return getattr(importlib.import_module(f"estimation.models.{_MODULES[name][0]}"), name)


def unknown(kind: str, name: object, known: Iterable[str], also: Iterable[str] = ()) -> ValueError:
    known = list(known)
    close = difflib.get_close_matches(str(name).lower(), [*known, *also], n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    choices = f"Choose from: {', '.join(known)}." if known else "There are none to choose from."
    return ValueError(f"unknown {kind} {name!r}.{hint} {choices}")
