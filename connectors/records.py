"""What relmon keeps of a repository. Every time is aware and in UTC."""

from dataclasses import dataclass, field
from datetime import datetime

ISSUE_FORMAT = 3
"""The latest format of the store that added to what is kept of an issue."""


@dataclass(frozen=True, slots=True)
class Repository:
    id: int
    name: str
    """GitHub's current `owner/name`."""
    default_branch: str
    created_at: datetime
    has_issues: bool = True
    html_url: str = ""
    is_fork: bool = False
    is_archived: bool = False
    is_private: bool | None = None
    """None: not known yet."""
    clone_url: str = ""
    size_kb: int | None = None
    """This and `pushed_at` move with every push, which is no change to the history."""
    pushed_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Issue:
    """An issue or a pull request: GitHub lists them together."""

    number: int
    created_at: datetime
    closed_at: datetime | None = None
    """None while it is open, also after it was reopened."""
    labels: tuple[str, ...] = ()
    type: str | None = None
    state_reason: str | None = None
    is_pull_request: bool = False
    merged_at: datetime | None = None
    updated_at: datetime | None = field(default=None, compare=False)
    """For syncing only. A new comment moves it, and that is no change to the history."""
    title: str = ""
    """Bounded, without e-mail addresses or tokens. This and the rest are not kept of pull requests."""
    author: str | None = None
    """The login of whoever filed it; None for a deleted account."""
    is_bot: bool = False
    excerpt: tuple[str, ...] = ()
    """The few lines of its body that may state a version or a component."""
    milestone: str | None = None
    """Its title."""
    reactions: int = 0
    headings: tuple[str, ...] = ()
    """The first headings of its body, in lower case. They tell which form it came from."""
    fields: tuple[str, ...] = ()
    """The choices made in its organisation's issue fields, each written as `Priority: Urgent`."""
    claims_regression: bool = False
    """Its form asks whether this used to work, and the answer is yes or a version."""
    copy_of: int | None = None
    """The issue that it says it is a backport or a forward port of."""
    duplicate_of: int | None = None
    """Known only where the issue itself says so, and most duplicates do not."""


@dataclass(frozen=True, slots=True)
class Commit:
    """A commit that the default branch holds."""

    sha: str
    committed_at: datetime
    author: str
    """An opaque key that tells authors apart."""
    lines_changed: int | None = None
    """Added plus deleted; None where unknown. A merge repeats the lines of the commits it brings in."""
    is_merge: bool = False


@dataclass(frozen=True, slots=True)
class Run:
    """The latest attempt of a GitHub Actions run."""

    id: int
    workflow: str
    """The workflow's name. In a history it is the same for all runs of one `workflow_id`."""
    event: str
    branch: str | None
    conclusion: str | None
    """None until it has finished."""
    attempt: int
    created_at: datetime
    started_at: datetime
    """The start of the latest attempt."""
    updated_at: datetime
    """The end, once it has finished."""
    workflow_id: int | None = None
    """The same for all runs of a workflow, even where each run names itself."""
    number: int | None = None
    """Its place among the runs of its workflow."""


@dataclass(frozen=True, slots=True)
class Release:
    """A published release, or a tag that has none."""

    tag: str
    name: str
    published_at: datetime
    prerelease: bool = False
    """As marked on GitHub, so never true of a bare tag."""
    is_bare_tag: bool = False
    """It has no release. `published_at` is then the tag's own date, or else that of its commit."""
    tagged_at: datetime | None = None
    """The tag's own date, where it is known."""
    first_dated: datetime | None = None
    """The earliest date ever stored for the tag, since a release can be published again. None: as now."""


Record = Issue | Commit | Run | Release
