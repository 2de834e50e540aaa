"""How a source hands its records to the store.

One sync of a source is a *pass*: a series of batches, of which the last has a `Finish`.
The store keeps each batch with its cursor, so that a pass resumes after any interruption,
and shows none of them until the pass has finished.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from connectors.records import ISSUE_FORMAT, Record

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
class Notes:
    """What a source knows about its records as a whole. `History` explains those without a word here."""

    has_details: bool = True
    renamed_labels: tuple[str, ...] = ()
    sees_pull_requests: bool = True
    workflows: Mapping[int, str] = field(default_factory=dict)
    """The label of each CI workflow, by id."""
    issue_format: int = ISSUE_FORMAT


@dataclass(frozen=True, slots=True)
class Finish:
    coverage: Coverage
    replaces_all: bool = False
    """The pass saw every record, so stored ones that it did not see are gone."""
    notes: Notes = field(default_factory=Notes)


@dataclass(frozen=True, slots=True)
class Batch:
    records: Sequence[Record]
    cursor: str
    """What the source needs to carry on from here. Only the source reads it."""
    finish: Finish | None = None
    starts_over: bool = False
    """The earlier batches of this pass are void."""
    gone: Collection[int | str] = ()
    """The keys of records that GitHub has confirmed to be gone. They are removed at once."""
    expected: int | None = None
    """About how many records the whole source has. None: GitHub has not said, or an earlier batch did."""
