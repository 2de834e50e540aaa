"""How a source hands its records to the store.

One sync of a source is a *pass*: a series of batches, of which the last has a `Finish`.
The store keeps each batch with its cursor, so that a pass resumes after any interruption,
and shows none of them until the pass has finished.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from connectors.records import Record

BEGINNING = datetime(1, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Coverage:
    """The stretch of time for which a source is known in full."""

    since: datetime | None
    """None: from the repository's beginning."""
    until: datetime
    gaps: tuple[tuple[datetime, datetime], ...] = ()
    """Stretches in between, as (start, end), of which GitHub could not give every record."""


@dataclass(frozen=True, slots=True)
class Finish:
    coverage: Coverage
    complete_after: datetime | None = None
    """The pass saw every record later than this, so stored ones that it did not see are gone.

    Issues count by their last update, the others by their creation. None: nothing is gone.
    """
    complete_within: tuple[tuple[datetime, datetime], ...] = ()
    """The same for each of these stretches, which include their start and not their end."""


@dataclass(frozen=True, slots=True)
class Batch:
    records: Sequence[Record]
    cursor: str
    """What the source needs to carry on from here. Only the source reads it."""
    finish: Finish | None = None
    starts_over: bool = False
    """The earlier batches of this pass are void."""
    read_anew: tuple[datetime, datetime] | None = None
    """Only their records in this stretch are void, as `Finish.complete_within` counts it."""
