"""GitHub as a source of records. Each source has a module, and a line in `SOURCES`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from connectors.batch import Batch
from connectors.github import commits, issues, releases, runs
from connectors.github.passes import Context


class Source(NamedTuple):
    sync: Callable[[Context], Iterator[Batch]]
    """Begins a pass, or carries on with the one in the cursor."""
    permission: str
    """What a token needs to read it."""


# In order of urgency.
SOURCES = {
    "issues": Source(issues.sync, "Issues and Pull requests"),
    "releases": Source(releases.sync, "Contents"),
    "commits": Source(commits.sync, "Contents"),
    "runs": Source(runs.sync, "Actions"),
}
