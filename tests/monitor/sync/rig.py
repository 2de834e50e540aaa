"""A service, its store and a fake GitHub on one clock, and what the store should then hold."""

import threading
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from unittest.mock import patch

from connectors.github import session, throttle
from connectors.github.clocks import Backoff, Clocks
from connectors.github.errors import Unavailable
from monitor.settings.schema import Settings
from monitor.store import Store
from monitor.sync import SyncService
from tests.fake_github import TOKEN

START = datetime(2026, 6, 1, 12, tzinfo=UTC)


def without_waits(set_attribute=setattr):
    """The rig's clock stands still, and these waits are in real time."""
    set_attribute(session, "RETRY_BACKOFF", Backoff(timedelta(), timedelta()))
    set_attribute(throttle, "RESPONSE_SECONDS_A_SECOND", 1000)
    set_attribute(throttle, "WINDOW_SECONDS", 0)


def without_sockets(github):
    """A patch under which requests reach the fake by a call, for tests that make thousands."""

    def exchange(url, headers, body):
        answer = github.answer(github.parse(url, headers, body), headers.get("If-None-Match"))
        if isinstance(answer, str):
            raise Unavailable("The connection to GitHub was dropped.")
        status, reply_headers, text = answer
        # As `Connection` does.
        status = 308 if status == 301 else status
        return status, {name: str(value) for name, value in reply_headers.items()}, text.decode()

    return patch("connectors.github.connection.Connection", lambda *_: SimpleNamespace(exchange=exchange))


class Rig:
    def __init__(self, github, folder):
        self.github, self.clock, self.folder = github, github.clock, folder
        self.clock_error = timedelta()
        """How far relmon's wall clock is ahead of GitHub's."""
        self.clocks = Clocks(lambda: self.clock() + self.clock_error, self.clock)
        self.token_file = folder / "token"
        self.token_file.write_text(TOKEN + "\n")
        self.state_dir = folder / "state"
        self.store = self.service = self.settings = None

    def settings_for(self, *targets, github=None, anonymous=False, **others):
        """A target is a name or a mapping, as in a settings file."""
        token = {} if anonymous else {"token_file": self.token_file}
        return Settings.model_validate(
            {
                "github": {"url": self.github.url, **token, **(github or {})},
                "targets": [{"repo": target} if isinstance(target, str) else target for target in targets],
                **others,
            }
        )

    def start(self, *targets, **options):
        self.settings = self.settings_for(*targets, **options)
        return self.restart()

    def restart(self):
        self.close()
        self.store = Store.open(self.state_dir)
        self.service = SyncService(self.settings, self.store, clocks=self.clocks)
        return self

    def close(self):
        if self.store:
            self.store.close()

    def poll(self, everything=False, stop=None, **wait):
        """Lets the given time pass first. Returns the requests that the poll made."""
        self.clock.advance(**wait)
        before = len(self.github.requests)
        self.service.poll(stop or threading.Event(), everything)
        return self.github.requests[before:]

    def sync(self, **wait):
        return self.poll(everything=True, **wait)

    def interrupt_at(self, is_the_moment):
        """A sync that stops, and a restart, once a request satisfies the condition."""
        stop = threading.Event()
        self.github.fault = lambda request: stop.set() if is_the_moment(request) else None
        self.sync(stop=stop)
        self.github.fault = lambda request: None
        assert stop.is_set()
        return self.restart()

    def history(self, repo):
        return self.store.history(repo.id)

    def health(self, repo, source="issues"):
        name = getattr(repo, "name", repo)
        return next(watched.sources[source] for watched in self.service.watched() if watched.name == name)

    def names(self):
        return [watched.name for watched in self.service.watched()]

    def assert_exact(self, repo):
        assert stored(self.history(repo)) == truth(repo)


def spread(clock, count, days=300):
    """So many distinct times, oldest first, that end an hour ago."""
    return [clock.ago(days=days * (count - index) / count, hours=1) for index in range(count)]


def fill(repo, issues=0, commits=0, runs=0, releases=0):
    repo.add_old_issues(spread(repo.clock, issues))
    for index, at in enumerate(spread(repo.clock, commits)):
        repo.add_commit(at, author=f"author{index % 3}", lines=index)
    for at in spread(repo.clock, runs, days=60):
        repo.add_run(created_at=at, minutes=5)
    for index, at in enumerate(spread(repo.clock, releases)):
        repo.add_release(f"v1.{index}.0", at)
    return repo


def nth(count, path=""):
    """A condition that holds for the count-th request whose path ends so."""
    seen = []

    def is_it(request):
        if request.path.endswith(path):
            seen.append(request)
        return len(seen) >= count and seen[count - 1] is request

    return is_it


def once(is_the_moment, fault):
    return lambda request: fault if is_the_moment(request) else None


def to(path, requests):
    return [request for request in requests if request.path.endswith(path)]


def charged(requests):
    """Those that cost a token quota."""
    return [request for request in requests if request.status != 304]


def stored(history):
    return {
        "whole": set(history.coverage),
        "name": history.repository.name,
        "issues": {_issue(issue) for issue in history.issues},
        "merges": list(history.merged_at),
        "commits": {(each.sha, each.committed_at, each.lines_changed) for each in history.commits},
        "runs": {_run(run) for run in history.runs},
        "releases": {(each.tag, each.published_at, each.is_bare_tag) for each in history.releases},
    }


def truth(repo):
    """Straight from the fake's data, through none of relmon's code."""
    issues = repo.issues.values()
    released = {release.tag: release.published_at for release in repo.releases if release.published_at}
    return {
        "whole": {"issues", "commits", "runs", "releases"},
        "name": repo.name,
        "issues": {_issue(issue) for issue in issues if repo.has_issues and not issue.is_pull_request},
        "merges": sorted(issue.merged_at for issue in issues if issue.merged_at),
        "commits": {(each.sha, each.at, each.lines) for each in (repo.head.ancestry() if repo.head else ())},
        "runs": {_run(run) for run in repo.runs.values()},
        "releases": {
            (tag, at, tag not in released) for tag, at in (repo.all_tags() | released).items() if at
        },
    }


def _issue(issue):
    labels = frozenset(issue.labels)
    return issue.number, issue.created_at, issue.closed_at, labels, issue.type, issue.state_reason


def _run(run):
    return run.id, run.conclusion, run.attempt, run.created_at, run.started_at, run.updated_at
