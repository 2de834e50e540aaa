"""The one table of models. It loads no curve until asked, so help texts can import it quickly."""

import difflib
import functools
import importlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, get_args

if TYPE_CHECKING:
    from estimation.models.base import Model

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

BASIC = tuple(_BASIC)
ALL = tuple(_CATALOGUE)
ALIASES = {alias: name for name, (_, *aliases) in _CATALOGUE.items() for alias in aliases}
_GROUPS = {"basic": BASIC, "all": ALL}


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


_BY_LETTERS = {_letters(name): ALIASES.get(name, name) for name in (*ALL, *ALIASES)}


def model_name(name: str) -> str:
    """The catalogue's name for a model or an alias, whatever its letter case and punctuation."""
    found = _BY_LETTERS.get(_letters(str(name)))
    if found is None:
        raise unknown("model", name, ALL, also=ALIASES)
    return found


def model_names(models: str | Iterable[str]) -> tuple[str, ...]:
    """Reads `basic`, `all`, names between commas, or a list of any of these."""
    asked = [part for part in models.split(",") if part.strip()] if isinstance(models, str) else models
    names = [name for one in asked for name in _GROUPS.get(str(one).strip().lower()) or [model_name(one)]]
    if not names:
        raise ValueError("no model was named: give basic, all, or names such as exp,gamma")
    return tuple(dict.fromkeys(names))


def family_of(name: str, *, has_covariates: bool = False) -> Family:
    """The family of a fit of that model."""
    return "pi" if has_covariates else "nhpp"


@functools.cache
def load(name: str) -> "Model":
    return getattr(importlib.import_module(f"estimation.models.{_CATALOGUE[name][0]}"), name)


def unknown(kind: str, name: object, known: Iterable[str], also: Iterable[str] = ()) -> ValueError:
    known = list(known)
    close = difflib.get_close_matches(str(name).lower(), [*known, *also], n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    choices = f"Choose from: {', '.join(known)}." if known else "There are none to choose from."
    return ValueError(f"unknown {kind} {name!r}.{hint} {choices}")
