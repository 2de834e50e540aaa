"""One target's data, ready to be assessed."""

import hashlib
from dataclasses import dataclass
from datetime import timedelta

from estimation.data import FaultData
from monitor.series.observations import Observations, ReleaseMark

# Long enough to ride out a weekend's outage. Past it, a forecast of "the next day" is about the past.
FRESH_FOR = timedelta(days=2)


@dataclass(frozen=True)
class TargetSeries:
    data: FaultData
    facts: Observations
    releases: tuple[ReleaseMark, ...] = ()
    ends_today: bool = False
    """The last interval is a day that is not over yet."""

    def digest(self) -> str:
        """Changes with the data and the day, but not as the hours of a day go by."""
        data = self.data
        times = data.time[:-1] if self.ends_today else data.time
        content = hashlib.sha256(repr((self.facts.start, list(data.covariates), self.releases)).encode())
        for column in (times, data.faults, data.failure_at_end, *data.covariates.values()):
            content.update(column.tobytes())
        return content.hexdigest()
