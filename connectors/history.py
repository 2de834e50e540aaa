"""A repository's whole history, as the store hands it out."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from connectors.batch import Coverage
from connectors.records import ISSUE_FORMAT, Commit, Issue, Release, Repository, Run


@dataclass(frozen=True, slots=True)
class History:
    """All that is known of a repository, oldest first. A source without coverage has no records."""

    repository: Repository
    issues: tuple[Issue, ...]
    """Without pull requests."""
    merged_at: tuple[datetime, ...]
    """When each pull request was merged. They share the coverage of `issues`."""
    commits: tuple[Commit, ...]
    runs: tuple[Run, ...]
    releases: tuple[Release, ...]
    coverage: Mapping[str, Coverage]
    revision: int
    """It rises with every change to the rest, except to the end of a coverage."""
    has_details: bool = True
    """False while issues from an older store may lack their title, author and excerpt."""
    renamed_labels: tuple[str, ...] = ()
    """The former names of renamed labels, for as long as some issues may still carry them."""
    sees_pull_requests: bool = True
    """False where the token may not read them: `merged_at` is then unknown, not empty."""
    issue_format: int = ISSUE_FORMAT
    """The oldest format of the store under which any of the issues was last read."""

    @property
    def is_read_again(self) -> bool:
        """False from an upgrade until every issue has all that this version keeps of one."""
        return self.has_details and self.issue_format >= ISSUE_FORMAT
