"""The proportional-intensity model of release lines, and what is believed before a project's data are seen.

    ln(mean count of a cell) = ln ΔF(age) + slope × obsolescence + level + ln(share that name a version)

F is a growth curve that all lines share. The slope and the level are normal: they vary between projects,
between lines and over time, and `Prior` says by how much.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.data import Floats
from estimation.models.names import load
from estimation.releases.lines import Line

# The level is the log of the reports in a line's first quarter. Its prior is so wide as to say nothing.
QUARTER = 91.0
USUAL_LEVEL, LEVEL_SPREAD = 3.0, 3.0
# Age is measured as ln(age + this), on which scale a young line changes about as fast as an old one.
AGE_OFFSET = 28.0
_NUDGE = 1e-5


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


@dataclass(frozen=True)
class Prior:
    """The model's constants. Spreads are standard deviations on the log scale.

    They are tuned on 11 trackers: from the peak of their marginal likelihood, toward a lower loss and a
    longer tail. `benchmarks.releases` finds that peak, and scores it on projects left out of it.
    """

    curve: str = "pareto"
    """Any model of the catalogue whose parameters are all positive."""
    parameters: tuple[float, ...] = (1.0, 365.0)
    parameter_spread: float = 0.65
    slope: float = -0.75
    """Reports fall as this power of the time since the successor came out."""
    slope_spread: float = 0.25
    """Between projects, and again between the lines of one project."""
    handover: float = 0.06
    """That time is counted in units of this share of the line's time as the newest."""
    project_spread: float = 0.65
    project_memory: float = 2500.0
    """The project's level wanders with the date, and with a line's release date, over this many days."""
    line_spread: float = 0.25
    drift_spread: float = 0.42
    """How far a line strays from the curve in its own way."""
    shape_spread: float = 0.2
    """How far all lines stray from it in the same way."""
    drift_memory: float = 1.2
    """Over what span of ln(age) both last."""

    def log_curve(self, shape: Floats, cells: Cells) -> tuple[Floats, Floats]:
        """ln ΔF of each cell, and its derivatives by `shape`, which holds the logs of the parameters."""
        model, size = load(self.curve), len(cells.start)
        nudges = _NUDGE * np.eye(len(shape))
        points = np.exp(np.vstack([shape, shape + nudges, shape - nudges])).T[:, :, None]
        with np.errstate(all="ignore"):
            starts = model.log_tail(np.append(cells.start, 0.0), points)
            rises = model.log_between(starts, model.log_tail(np.append(cells.end, QUARTER), points))
        logs = rises[:, :size] - rises[:, size:]
        return logs[0], (logs[1 : 1 + len(shape)] - logs[1 + len(shape) :]).T / (2 * _NUDGE)

    def obsolescence(self, age: Floats, replaced_at: Floats | float) -> Floats:
        """The covariate: the log of the time since the successor came out, and 0 until then."""
        return np.log1p(np.maximum(age - replaced_at, 0.0) / (1 + self.handover * replaced_at))

    def level_covariance(self, rows: Cells, columns: Cells) -> Floats:
        """The covariance of the levels of two sets of cells."""

        def correlation(left: Floats, right: Floats, memory: float) -> Floats:
            return np.exp(np.abs(left[:, None] - right) / -memory)

        by_date = correlation(rows.released + rows.age, columns.released + columns.age, self.project_memory)
        by_release = correlation(rows.released, columns.released, self.project_memory)
        by_age = correlation(
            np.log(rows.age + AGE_OFFSET), np.log(columns.age + AGE_OFFSET), self.drift_memory
        )
        same_line = rows.line[:, None] == columns.line
        return (
            LEVEL_SPREAD**2
            + self.project_spread**2 * (by_date + by_release)
            + self.shape_spread**2 * by_age
            + same_line * (self.line_spread**2 + self.drift_spread**2 * by_age)
        )

    def slope_covariance(self, rows: np.ndarray, columns: np.ndarray) -> Floats:
        """The covariance of the slopes of two sets of lines."""
        return self.slope_spread**2 * (1.0 + (rows[:, None] == columns))
