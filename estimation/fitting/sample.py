"""Failure data laid out for the likelihood: only the times at which a curve must be evaluated."""

import copy
import functools
import math

import numpy as np
from scipy.special import gammaln

from estimation.data import FaultData, Floats
from estimation.models.base import Span


class Sample:
    """Interval i runs from `edges[opens][i]` to `edges[closes][i]` and holds `counts[i]` faults.

    `edges` starts at 0 and ends at the data's end. Empty intervals are left out unless `dense`.
    """

    def __init__(self, data: FaultData, *, dense: bool) -> None:
        self.data, self.all_counts = data, data.counts.astype(float)
        edges = np.concatenate([[0.0], data.time])
        self.opens: slice | np.ndarray
        self.closes: slice | np.ndarray
        if dense or data.faults.all():
            self.edges, self.opens, self.closes = edges, slice(None, -1), slice(1, None)
            self.counts = data.faults.astype(float)
        else:
            (rows,) = data.faults.nonzero()
            needed = np.zeros(len(edges), dtype=bool)
            needed[rows] = needed[rows + 1] = needed[0] = needed[-1] = True
            self.edges, self.opens = edges[needed], needed.cumsum()[rows] - 1
            self.closes, self.counts = self.opens + 1, data.faults[rows].astype(float)
        self.exact = data.time[data.failure_at_end.nonzero()]
        self.total = float(self.counts.sum() + len(self.exact))
        # What the log-likelihood holds apart from the shape of the curve.
        self.constant = self.total * (math.log(self.total) - 1) - float(gammaln(self.counts + 1).sum())
        self.span = self._span()

    def with_added(self, faults: Floats) -> "Sample":
        """For EM, which imputes fractions of faults. The span stays, and so do the search coordinates."""
        other = copy.copy(self)
        other.counts, other.total = self.counts + faults, self.total + float(faults.sum())
        return other

    def _span(self) -> Span:
        end = float(self.edges[-1])
        opens, closes = self.edges[self.opens] / end, self.edges[self.closes] / end
        times = np.concatenate([(opens + closes) / 2, self.exact / end])
        times = np.where(times > 0, times, 1e-9)
        shares = np.concatenate([self.counts, np.ones(len(self.exact))]) / self.total
        logs = np.log(times)
        mean, log_mean = float(shares @ times), float(shares @ logs)
        within = float(self.counts @ (closes - opens) ** 2) / 12 / self.total
        variance = float(shares @ (times - mean) ** 2) + within + (1e-4 * mean) ** 2
        log_variance = float(shares @ (logs - log_mean) ** 2) + within / mean**2 + 1e-8
        return Span(
            end, mean * end, math.sqrt(variance) * end, log_mean + math.log(end), math.sqrt(log_variance)
        )


@functools.lru_cache(maxsize=2)
def sample_of(data: FaultData, dense: bool) -> Sample:
    """The last ones are kept, since one set of data is usually fitted several times in a row."""
    return Sample(data, dense=dense)
