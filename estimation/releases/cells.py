"""The table that the model is fitted to: each line's reports, counted in stretches of its age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.bins import WEEK
from estimation.data import Floats
from estimation.dispersion import weekly_dispersion
from estimation.releases.lines import Line

# The rate changes fastest after a line's release and after its successor's, so cells double from both.
_DOUBLING = WEEK * (2.0 ** np.arange(15) - 1)
# The last week and the last four have cells of their own, so that a change shows at once.
_RECENT = WEEK * np.array([4.0, 1.0, 0.0])
_NARROWEST = 1e-3
# The median variance over mean of real lines' weekly counts is near this. It weighs as a few busy weeks do.
USUAL_DISPERSION, USUAL_WEIGHT = 1.2, 3.0
MOST_WEEKS = 104


@dataclass(frozen=True, eq=False)
class Cells:
    """Stretches of lines' ages, past or future. Every field has one value for each."""

    line: np.ndarray
    """The line's place among those that are fitted together."""
    released: Floats
    start: Floats
    end: Floats

    @classmethod
    def between(cls, lines: Sequence[Line], edges: dict[int, Floats]) -> "Cells":
        """From the ages that divide each line, by its place in `lines`."""
        line = np.repeat(list(edges), [len(ages) - 1 for ages in edges.values()])
        return cls(
            line,
            np.array([one.released for one in lines])[line],
            np.concatenate([ages[:-1] for ages in edges.values()]),
            np.concatenate([ages[1:] for ages in edges.values()]),
        )

    @property
    def age(self) -> Floats:
        """The middle of each."""
        return (self.start + self.end) / 2


def observed_cells(lines: Sequence[Line]) -> tuple[Cells, Floats]:
    """The cells of all that was observed, and the reports in each."""
    edges = {place: _edges(line) for place, line in enumerate(lines)}
    counts = np.concatenate([lines[place].counts(ages) for place, ages in edges.items()])
    return Cells.between(lines, edges), counts


def _edges(line: Line) -> Floats:
    first = min(line.named_from, line.age)
    early = _DOUBLING[: np.searchsorted(_DOUBLING, line.replaced_at)]
    edges = np.concatenate([early, line.replaced_at + 3 * _DOUBLING, line.age - _RECENT])
    edges = np.sort(edges[(edges > first + _NARROWEST) & (edges <= line.age)])
    return np.append(first, edges[np.diff(edges, append=np.inf) > _NARROWEST])


def dispersion_of(lines: Sequence[Line]) -> float:
    """The variance of a line's weekly counts over their mean: reports come in clusters."""
    weeks = [np.arange(1.0, min((one.age - one.named_from) // WEEK, MOST_WEEKS) + 1) for one in lines]
    counts = (one.counts(one.named_from + WEEK * own) for one, own in zip(lines, weeks, strict=True))
    return weekly_dispersion(counts, USUAL_DISPERSION, USUAL_WEIGHT)
