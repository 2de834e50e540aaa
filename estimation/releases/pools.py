"""A project's lines in groups that are fitted together, each when it is first needed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from estimation.releases.cells import weekly_dispersion
from estimation.releases.fit import PooledFit, State
from estimation.releases.lines import Line
from estimation.releases.model import Prior

# A fixed size keeps the cost linear in the number of lines. Larger pools forecast no better.
POOL_SIZE = 16


@dataclass(frozen=True, eq=False)
class Pool:
    """Neighbouring lines that learn from each other."""

    lines: Sequence[Line]
    prior: Prior
    start: State | None = None

    @cached_property
    def dispersion(self) -> float:
        return weekly_dispersion(self.lines)

    @cached_property
    def fit(self) -> PooledFit:
        return PooledFit(self.lines, self.dispersion, self.prior, self.start)


def pool_of_each(lines: Sequence[Line], prior: Prior, start: State | None = None) -> list[Pool]:
    """Each line's pool, counted back from the latest line, whose pool alone has the warm start.

    The oldest pool is filled up with lines of the next.
    """
    pools: list[Pool] = []
    for end in range(len(lines), 0, -POOL_SIZE):
        first = max(end - POOL_SIZE, 0)
        pool = Pool(lines[first : first + POOL_SIZE], prior, None if pools else start)
        pools += [pool] * (end - first)
    return pools[::-1]
