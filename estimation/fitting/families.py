"""Which search fits which family. This is where a family that has its own fitting plugs in."""

from collections.abc import Iterable

from estimation.fitting.hazard import HazardSearch
from estimation.fitting.phase import PhaseSearch
from estimation.fitting.search import Search
from estimation.models.names import Family, family_of

_SEARCHES: dict[Family, type[Search]] = {"nhpp": Search, "phase": PhaseSearch, "hazard": HazardSearch}


def by_search(names: Iterable[str]) -> dict[type[Search], list[str]]:
    """The models, grouped by the search that fits them."""
    groups: dict[type[Search], list[str]] = {}
    for name in names:
        groups.setdefault(_SEARCHES[family_of(name)], []).append(name)
    return groups
