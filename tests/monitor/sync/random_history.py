"""Everything that can happen to a repository and to its sync, in a seeded random order.

The seed fixes the start and the dice. Which request meets which throw depends on the service's threads.
"""

import random
import threading
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

from tests.fake_github import CUT_OFF, DROP, LIES, Reply, error
from tests.monitor.sync.rig import Rig, fill

LABELS = [(), ("bug",), ("bug", "duplicate"), ("question",), ("question", "bug")]
OUTCOMES = [None, "success", "failure"]
FAULTS = [
    DROP,
    CUT_OFF,
    error(500),
    error(502),
    error(504),
    error(401),
    Reply(200, b"<html>"),
    error(403, "You have exceeded a secondary rate limit"),
    error(429, headers={"retry-after": 90}),
    *LIES,
]


class Turmoil:
    def __init__(self, rig, seed, page=100):
        """All sizes are in proportion to the rows on a page."""
        self._rig, self._dice, self._page = rig, random.Random(seed), page
        self._stop = threading.Event()
        self._trouble = 0
        lengths = [0, 3, page - 1, page * 23 // 10]
        sizes = {name: self._dice.choice(lengths) for name in ("commits", "runs", "releases")}
        issues = self._dice.choice([page - 5, 2 * page, page * 42 // 10])
        self.repo = fill(rig.github.add_repo("acme/widget"), issues, **sizes)
        self._changes = [getattr(self, name) for name in dir(self) if name.startswith("_change_")]
        rig.github.issue_cursors = self._dice.random() < 0.7
        rig.github.since_is_exclusive = self._dice.random() < 0.5
        rig.github.largest_page = self._dice.choice([100, 100, 100, page // 2])
        rig.github.most_compared, rig.github.most_runs_paged = page, self._dice.choice([2 * page, 40_000])
        self._elsewhere = rig.github.add_repo("acme/elsewhere")
        self.losses = []
        """What the store dropped on the way although it should have kept it."""
        self._kept = set()
        rig.start(self.repo.name)

    def run(self, rounds):
        rig, dice = self._rig, self._dice
        rig.github.fault = self._meddle
        for _ in range(rounds):
            for change in dice.choices(self._changes, k=dice.randrange(6)):
                change()
            self._stop, self._trouble = threading.Event(), dice.choice([0, 0.1, 0.5])
            rig.github.access.quota = dice.choice([5000, 5000, 12])
            rig.poll(stop=self._stop, minutes=dice.choice([0, 1, 15, 15, 200, 3000]))
            if self._stop.is_set() or dice.random() < 0.2:
                rig.restart()
            self._check_nothing_is_lost()

        rig.github.fault, rig.github.access.quota = lambda request: None, 5000
        rig.clock_error, self.repo.indexed_until = timedelta(), None
        self.repo.forbidden.clear()
        for issue in self.repo.issues.values():
            issue.listed_at = None

    def _check_nothing_is_lost(self):
        rig = self._rig
        if not rig.store.repositories():
            return
        history = rig.history(self.repo)
        kept = {("issue", issue.number) for issue in history.issues} | {
            ("run", run.id) for run in history.runs
        }
        self.losses += [
            f"lost {kind} {key}"
            for kind, key in self._kept - kept
            if kind == "run" or key in self.repo.issues
        ]
        self.losses += [
            f"future {source}" for source, known in history.coverage.items() if known.until > rig.clock()
        ]
        self._kept = kept

    def differences_once_calm(self):
        """The parts of the history that differ from a fresh sync. Only releases may need reconciliation."""
        rig, folder = self._rig, self._rig.folder / "fresh"
        for _ in range(6 + len(self.repo.issues) // min(self._page, rig.github.largest_page)):
            rig.poll(hours=2)
        polled = rig.history(self.repo)
        rig.poll(days=14)
        # A release or a tag is removed only once a second reading has lacked it.
        rig.poll(hours=2)
        reconciled = rig.history(self.repo)
        folder.mkdir()
        with closing(Rig(rig.github, folder).start(self.repo.name)) as other:
            other.sync()
            if rig.github.largest_page < self._page:
                # Lines that were too slow to count come with the next poll.
                other.sync()
            fresh = other.history(self.repo)
        parts = [
            "repository",
            "issues",
            "merged_at",
            "commits",
            "runs",
            "renamed_labels",
            "sees_pull_requests",
        ]
        return [
            *self.losses,
            *(
                f"polled {part}"
                for part in parts
                if self._differ(polled, _as_far_as_claimed(fresh, polled), part)
            ),
            *(part for part in [*parts, "releases"] if self._differ(reconciled, fresh, part)),
        ]

    def _differ(self, history, fresh, part):
        """The store keeps runs that a fresh sync can no longer see."""
        records = getattr(history, part)
        if part == "runs":
            records = tuple(run for run in records if run.id in self.repo.runs)
        return records != getattr(fresh, part)

    def _meddle(self, request):
        dice = self._dice
        with self._rig.github.lock:
            if dice.random() < 0.15:
                dice.choice(self._changes)()
            if dice.random() < self._trouble / 5:
                self._stop.set()
            return dice.choice(FAULTS) if dice.random() < self._trouble else None

    def _some(self, items):
        return self._dice.sample(
            list(items), min(len(items), self._dice.choice([1, 1, 3, self._page * 12 // 10]))
        )

    def _change_by_reporting(self):
        for _ in self._some(range(120)):
            self.repo.add_issue(self._dice.choice(LABELS))
        self.repo.add_pull_request(self._dice.choice([None, self.repo.clock()]))

    def _change_by_triaging(self):
        closed = {
            "closed_at": self.repo.clock(),
            "state_reason": self._dice.choice(["completed", "duplicate"]),
        }
        edits = [closed, {"closed_at": None, "state_reason": "reopened"}, {"type": "Bug"}]
        for number in self._some(self.repo.issues):
            self.repo.edit_issue(number, labels=self._dice.choice(LABELS), **self._dice.choice(edits))

    def _change_by_deleting_issues(self):
        for number in self._some(self.repo.issues)[: self._page * 3 // 10]:
            if self._dice.random() < 0.8:
                del self.repo.issues[number]
            else:
                self.repo.transfer_issue(number, self._elsewhere)

    def _change_ahead_of_the_index(self):
        for number in self._some(self.repo.issues)[:3]:
            self.repo.issues[number].listed_at = self.repo.issues[number].updated_at
            self.repo.edit_issue(number, title=f"Edit {self._dice.getrandbits(16)}")
        self.repo.indexed_until = self._dice.choice([None, self.repo.clock.ago(days=40)])

    def _change_by_renaming_a_label(self):
        self.repo.rename_label(
            *self._dice.choice([("question", "query"), ("query", "question"), ("bug", "defect")])
        )

    def _change_the_token(self):
        token = f"token-{self._dice.getrandbits(32)}"
        self._rig.github.access.tokens.add(token)
        (draft := self._rig.folder / "next token").write_text(token)
        draft.replace(self._rig.token_file)
        self.repo.forbidden = self._dice.choice([set(), set(), {"pulls"}])

    def _change_by_pushing(self):
        for lines in self._some(range(120)):
            self.repo.add_commit(self.repo.clock.ago(days=self._dice.choice([0, 200])), lines=lines)

    def _change_by_force_pushing(self):
        if self.repo.head:
            self.repo.rewind(self._dice.choice([1, self._page * 4 // 10]))
            self._dice.choice([self.repo.add_commit, self.repo.collect_garbage])()

    def _change_the_default_branch(self):
        if self.repo.head:
            self.repo.switch_default_branch(self._dice.choice(["main", "next"]), self._dice.random() < 0.5)

    def _change_by_running_ci(self):
        for _ in self._some(range(120)):
            self.repo.add_run(self._dice.choice(OUTCOMES))
        self.repo.add_run(name="Deploy", title=f"Deploy build {self._dice.getrandbits(16)}")

    def _change_by_dropping_runs(self):
        for run_id in self._some(self.repo.runs)[: self._page * 3 // 10]:
            del self.repo.runs[run_id]

    def _change_runs(self):
        for run in self._some(self.repo.runs.values()):
            if run.conclusion is None:
                self.repo.finish_run(run, "cancelled")
            elif self.repo.clock() - run.created_at < timedelta(days=30):
                self.repo.rerun(run, self._dice.choice(OUTCOMES))

    def _change_releases(self):
        for release in self._some(self.repo.releases)[:1]:
            self.repo.releases.remove(release)
        self.repo.add_release(f"v{self._dice.getrandbits(48)}.0", draft=self._dice.random() < 0.3)

    def _change_tags(self):
        for name in self._some(self.repo.tags)[: self._dice.choice([0, 1, 5])]:
            del self.repo.tags[name]
        for _ in self._some(range(20)):
            self.repo.add_tag(
                f"t{self._dice.getrandbits(48)}", self.repo.clock.ago(days=self._dice.choice([0, 400]))
            )

    def _change_the_name(self):
        self.repo.rename(f"acme/widget{len(self.repo.former_names)}")

    def _change_the_time(self):
        self.repo.clock.advance(seconds=self._dice.choice([1, 100]))
        self._rig.clock_error = timedelta(hours=self._dice.choice([0, 0, -5, 9000]))


def _as_far_as_claimed(fresh, polled):
    """Until it is reconciled, a history may lack runs of times that it says are missing."""
    coverage, stored = polled.coverage["runs"], {run.id for run in polled.runs}
    gaps = [(fresh.repository.created_at, coverage.since), *coverage.gaps]
    missing = {run.id for run in fresh.runs if any(start <= run.created_at <= end for start, end in gaps)}
    return replace(fresh, runs=tuple(run for run in fresh.runs if run.id not in missing - stored))
