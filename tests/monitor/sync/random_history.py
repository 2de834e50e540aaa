"""Everything that can happen to a repository and to its sync, in a seeded random order.

The seed fixes the start and the dice. Which request meets which throw depends on the service's threads.
"""

import random
import threading
from contextlib import closing
from datetime import timedelta

from tests.fake_github import CUT_OFF, DROP, Reply, error
from tests.monitor.sync.rig import Rig, fill

LABELS = [(), ("bug",), ("bug", "duplicate"), ("question",)]
OUTCOMES = [None, "success", "failure"]
FAULTS = [
    DROP,
    CUT_OFF,
    error(500),
    error(502),
    error(401),
    Reply(200, b"<html>"),
    error(403, "You have exceeded a secondary rate limit"),
    error(429, headers={"retry-after": 90}),
]


class Turmoil:
    def __init__(self, rig, seed):
        self._rig, self._dice = rig, random.Random(seed)
        self._stop = threading.Event()
        self._trouble = 0
        sizes = {name: self._dice.choice([0, 3, 99, 230]) for name in ("commits", "runs", "releases")}
        self.repo = fill(rig.github.add_repo("acme/widget"), self._dice.choice([95, 200, 420]), **sizes)
        self._changes = [getattr(self, name) for name in dir(self) if name.startswith("_change_")]
        rig.github.issue_cursors = self._dice.random() < 0.7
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

        rig.github.fault, rig.github.access.quota = lambda request: None, 5000

    def differences_once_calm(self):
        """The parts of the history that differ from a fresh sync. Only releases may need reconciliation."""
        rig, folder = self._rig, self._rig.folder / "fresh"
        for _ in range(6 + len(self.repo.issues) // 100):
            rig.poll(hours=2)
        polled = rig.history(self.repo)
        rig.poll(days=14)
        reconciled = rig.history(self.repo)
        folder.mkdir()
        with closing(Rig(rig.github, folder).start(self.repo.name)) as other:
            other.sync()
            fresh = other.history(self.repo)
        parts = ["repository", "issues", "merged_at", "commits", "runs"]
        return [f"polled {part}" for part in parts if getattr(polled, part) != getattr(fresh, part)] + [
            part for part in [*parts, "releases"] if getattr(reconciled, part) != getattr(fresh, part)
        ]

    def _meddle(self, request):
        dice = self._dice
        with self._rig.github.lock:
            if dice.random() < 0.15:
                dice.choice(self._changes)()
            if dice.random() < self._trouble / 5:
                self._stop.set()
            return dice.choice(FAULTS) if dice.random() < self._trouble else None

    def _some(self, items):
        return self._dice.sample(list(items), min(len(items), self._dice.choice([1, 1, 3, 120])))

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
        for number in self._some(self.repo.issues)[:30]:
            del self.repo.issues[number]

    def _change_by_renaming_a_label(self):
        for issue in self.repo.issues.values():
            issue.labels = tuple("query" if label == "question" else label for label in issue.labels)

    def _change_by_pushing(self):
        for lines in self._some(range(120)):
            self.repo.add_commit(self.repo.clock.ago(days=self._dice.choice([0, 200])), lines=lines)

    def _change_by_force_pushing(self):
        if self.repo.head:
            self.repo.rewind(self._dice.choice([1, 40]))
            self._dice.choice([self.repo.add_commit, self.repo.collect_garbage])()

    def _change_the_default_branch(self):
        if self.repo.head:
            self.repo.switch_default_branch(self._dice.choice(["main", "next"]), self._dice.random() < 0.5)

    def _change_by_running_ci(self):
        for _ in self._some(range(120)):
            self.repo.add_run(self._dice.choice(OUTCOMES))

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

    def _change_the_name(self):
        self.repo.rename(f"acme/widget{len(self.repo.former_names)}")

    def _change_the_time(self):
        self.repo.clock.advance(seconds=self._dice.choice([1, 100]))
