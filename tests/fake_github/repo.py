"""The fake's repositories, and the things that people do to them."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path


class Clock:
    """Whole seconds of real time, or of a time that stands still. Either can be put forward."""

    def __init__(self, frozen_at=None):
        self._frozen_at = frozen_at
        self._ahead = timedelta()

    def __call__(self):
        return (self._frozen_at or datetime.now(UTC).replace(microsecond=0)) + self._ahead

    def advance(self, **duration):
        self._ahead += timedelta(**duration)

    def ago(self, **duration):
        return (self() - timedelta(**duration)).replace(microsecond=0)


@dataclass(slots=True)
class Issue:
    number: int
    labels: tuple
    created_at: datetime
    updated_at: datetime
    closed_at: datetime | None = None
    state_reason: str | None = None
    type: str | None = None
    is_pull_request: bool = False
    merged_at: datetime | None = None
    title: str | None = None
    body: str | None = "Confidential steps to reproduce"
    author: str | None = None
    """A login. That of a bot ends in `[bot]`."""
    listed_at: datetime | None = None
    """Its place in lists by update, where their index has not caught up with it."""
    extra: dict = field(default_factory=dict)
    """More of its JSON, such as `milestone`, `reactions` or `issue_field_values`."""


@dataclass(slots=True, eq=False)
class Commit:
    sha: str
    at: datetime
    author: str
    lines: int
    is_merge: bool
    previous: "Commit | None" = field(repr=False)

    def ancestry(self):
        """This commit and all that it contains, last to reach the branch first."""
        commits, commit = [], self
        while commit:
            commits.append(commit)
            commit = commit.previous
        return commits

    def log(self):
        return sorted(self.ancestry(), key=lambda commit: commit.at, reverse=True)


@dataclass(slots=True)
class Run:
    id: int
    conclusion: str | None
    created_at: datetime
    started_at: datetime
    updated_at: datetime
    name: str | None = "CI"
    event: str = "push"
    branch: str | None = "main"
    attempt: int = 1
    title: str | None = None
    """What `run-name` makes of it. GitHub then gives this as its name."""
    number: int = 0


@dataclass(slots=True)
class Release:
    tag: str
    published_at: datetime | None
    name: str | None = None
    prerelease: bool = False
    downloads: int = 0
    created_at: datetime | None = None
    """The date of its tag."""


@dataclass
class Repo:
    id: int
    name: str
    clock: Clock
    created_at: datetime
    default_branch: str = "main"
    has_issues: bool = True
    fork: bool = False
    archived: bool = False
    private: bool = False
    retention: timedelta | None = None
    """Runs whose last attempt is older than this are gone, unless they are stuck."""
    indexed_until: datetime | None = None
    """Filtered lists of runs lack later ones."""
    forbidden: set = field(default_factory=set)
    """What the token may not read: `issues`, `pulls`, `contents`, `actions`.

    With `plain issues`, the list of issues answers, and has only the pull requests.
    """
    git_dir: Path | None = None
    """A git repository on disk, bare or not, which is then served at `clone_url`."""
    server_url: str = ""
    size_kb: int = 1000
    former_names: list = field(default_factory=list)
    issues: dict = field(default_factory=dict, repr=False)
    """By number. Delete one to delete or transfer it."""
    commits: dict = field(default_factory=dict, repr=False)
    """By SHA, also those that no branch holds any more."""
    branches: dict = field(default_factory=dict, repr=False)
    runs: dict = field(default_factory=dict, repr=False)
    releases: list = field(default_factory=list, repr=False)
    tags: dict = field(default_factory=dict, repr=False)
    """The time of each tag that was pushed by itself. A published release has its tag anyway."""
    transferred: dict = field(default_factory=dict, repr=False)
    """By an issue's former number: the path at which it is now."""
    _run_numbers: Counter = field(default_factory=Counter, repr=False)
    _last_number: int = 0
    _last_id: int = 0

    @property
    def clone_url(self):
        return f"{self.server_url}/{self.name}.git" if self.git_dir else None

    @property
    def pushed_at(self):
        """With a `git_dir`, the last time that any of its refs moved."""
        if self.git_dir is None:
            return self.head and self.head.at
        refs = [*self.git_dir.glob("refs/**/*"), *self.git_dir.glob(".git/refs/**/*"), self.git_dir]
        return datetime.fromtimestamp(max(ref.stat().st_mtime for ref in refs), UTC)

    def rename(self, name):
        self.former_names.append(self.name.lower())
        self.name = name

    def add_issue(self, labels=("bug",), created_at=None, updated_at=None, **fields):
        """It was last updated just now, so that a poll finds it even if it is dated earlier."""
        self._last_number += 1
        now = self.clock()
        issue = Issue(self._last_number, tuple(labels), created_at or now, updated_at or now, **fields)
        self.issues[issue.number] = issue
        return issue

    def add_old_issues(self, times, labels=("bug",), **fields):
        """One for each time, untouched since."""
        return [self.add_issue(labels, at, at, **fields) for at in times]

    def add_pull_request(self, merged_at=None, **fields):
        return self.add_issue((), is_pull_request=True, merged_at=merged_at, closed_at=merged_at, **fields)

    def edit_issue(self, number, **fields):
        issue = self.issues[number]
        for name, value in {**fields, "updated_at": self.clock()}.items():
            setattr(issue, name, value)

    def transfer_issue(self, number, other):
        moved = other.add_issue(self.issues.pop(number).labels)
        self.transferred[number] = f"/repositories/{other.id}/issues/{moved.number}"

    def rename_label(self, old, new):
        """It updates no issue."""
        for issue in self.issues.values():
            issue.labels = tuple(dict.fromkeys(new if label == old else label for label in issue.labels))

    @property
    def head(self):
        return self.branches.get(self.default_branch)

    def add_commit(self, at=None, author="ada", lines=12, is_merge=False):
        self._last_id += 1
        sha = hashlib.sha1(f"{self.id} {self._last_id}".encode()).hexdigest()
        commit = Commit(sha, at or self.clock(), author, lines, is_merge, self.head)
        self.commits[sha] = self.branches[self.default_branch] = commit
        return commit

    def rewind(self, count):
        """A force push that drops the last commits. The first one stays."""
        self.branches[self.default_branch] = self.head.ancestry()[: count + 1][-1]

    def switch_default_branch(self, name, keep_old=True):
        head = self.head if keep_old else self.branches.pop(self.default_branch)
        self.branches.setdefault(name, head)
        self.default_branch = name

    def collect_garbage(self):
        self.commits = {commit.sha: commit for head in self.branches.values() for commit in head.ancestry()}

    def add_run(self, conclusion="success", created_at=None, minutes=0, **fields):
        """With no conclusion it is in progress."""
        self._last_id += 1
        start = created_at or self.clock()
        run = Run(
            10**10 + self._last_id, conclusion, start, start, start + timedelta(minutes=minutes), **fields
        )
        self._run_numbers[run.name] += 1
        self.runs[run.id], run.number = run, self._run_numbers[run.name]
        return run

    def finish_run(self, run, conclusion):
        run.conclusion, run.updated_at = conclusion, self.clock()

    def rerun(self, run, conclusion):
        run.attempt, run.started_at = run.attempt + 1, self.clock()
        self.finish_run(run, conclusion)

    def retained_runs(self):
        """Newest first."""
        edge = self.retention and self.clock() - self.retention
        runs = list(self.runs.values())
        retained = [run for run in runs if not edge or run.started_at >= edge or not run.conclusion]
        return sorted(retained, key=lambda run: (run.created_at, run.id), reverse=True)

    def add_release(self, tag, published_at=None, draft=False, **fields):
        release = Release(tag, None if draft else published_at or self.clock(), **fields)
        release.created_at = self.tags.get(tag)
        self.releases.append(release)
        return release

    def add_tag(self, name, at=None):
        self.tags[name] = at or self.clock()

    def all_tags(self):
        """The time of each, by name."""
        return {
            release.tag: release.published_at for release in self.releases if release.published_at
        } | self.tags
