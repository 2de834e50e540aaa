import csv
import fnmatch
import random

import pytest

from connectors.fault_rule import FaultRule, Reason, closed_unfixed
from connectors.patterns import matches_any
from tests.shared_data import HISTORIES, needs_shared

USUAL = FaultRule()


def each(text):
    return pytest.mark.parametrize("label", [label.strip() for label in text.split(",")])


@each("""
    bug, Bug 🐛, :bug: Bug, 🐛, Type: Bug, C-bug, kind/bug, 0.kind: bug, type::bug, BugReport, defect, a:bug,
    confirmed bug, status: confirmed-bug, potential bug, p2-major-bug, bug/2-confirmed, bug: css, bug-crash,
    Bug V2, site-bug, type-crash, c: fatal crash, I-ICE, I-unsound, I-hang, panic, segfault, crash-on-valid,
    miscompilation, memory leak, data-loss, regression, regression-from-stable-to-beta, regression:11.4,
    performance regression
""")
def test_bug_labels_count_as_labels_and_as_types(label):
    assert USUAL.judge([label], None, None) == (True, Reason.LABEL, label)
    assert USUAL.judge([], label, None) == (True, Reason.TYPE, label)


@each("""
    metabug, debug, debugger, bugzilla, not a bug, upstream bug, Bug: Upstream, browser bug, good first bug,
    bug bash, bug-bounty, bug-tracker, A-panic, area/crash-reporting, crash reporter, crashlytics,
    comp-regression, regression test, regression-suite, linear regression, code freeze, enhancement,
    security, error messages, flaky-test, performance, component: ICE, needs-bug-report
""")
def test_other_labels_neither_count_nor_dismiss_unless_they_say_so(label):
    assert not USUAL.is_fault([label], label, None)
    assert USUAL.is_fault(["bug", label], None, None) == (label != "not a bug")


@each("""
    duplicate, *duplicate, r: duplicate, closed:invalid, Resolution-By-Design, spam, type-spam,
    *as-designed, working as intended, WorkingAsIntended, Works as Designed, expected behavior, question,
    kind/support, off-topic, Not A Problem, notabug, Not Our Bug, Information Provided, user error,
    Resolution-External, [Status] Not Applicable
""")
def test_dismissals(label):
    assert USUAL.judge(["bug", label], None, None) == (False, Reason.DISMISSED, label)
    assert USUAL.judge([label], None, None).reason is Reason.NO_BUG_LABEL


@each("""
    wontfix, stale, cannot reproduce, design, type: design, upstream, duplicate?, possible duplicate,
    area/spam
""")
def test_labels_that_leave_a_bug_a_bug(label):
    assert USUAL.is_fault(["bug", label], None, "not_planned")


def test_names_that_are_set_match_exactly_and_know_no_wildcard():
    rule = FaultRule(labels=("crash*", "Question"), types=("Fault",), exclude_labels=("no*",))
    assert rule.is_fault(["CRASH*", "nope", "duplicate"], None, None)
    assert not rule.is_fault(["crash", "bug"], "Bug", None)
    assert not rule.is_fault(["no*"], "fault", None)
    assert not rule.is_fault([], "fault", "duplicate")
    assert FaultRule(labels=("question",)).is_fault(["question"], None, None)
    assert not FaultRule(exact_types=True).is_fault([], "Defect", None)


def test_a_required_label_narrows_and_never_widens():
    rule = FaultRule(labels=(), require_labels=("crash*",))
    assert rule.is_fault(["Crash/startup"], "Bug", None)
    assert rule.judge([], "Bug", None).reason is Reason.NOT_REQUIRED
    assert not rule.is_fault(["crash"], "Feature", None)


def test_every_issue_counts_but_for_what_is_ruled_out():
    rule = FaultRule(every_issue=True, also_exclude_labels=("feat*",), exclude_authors=("*[bot]",))
    assert rule.judge([], None, None, "robot") == (True, Reason.EVERY_ISSUE, "")
    assert rule.judge([], None, None, "ci[bot]") == (False, Reason.AUTHOR, "ci[bot]")
    assert [rule.is_fault([label], None, None) for label in ("router", "feature", "spam")] == [
        True,
        False,
        False,
    ]


def test_patterns_agree_with_the_shells_for_a_star_and_take_the_rest_literally():
    rng = random.Random(0)
    for _ in range(2000):
        text, pattern = ("".join(rng.choices(letters, k=rng.randint(0, 5))) for letters in ("ab", "ab*"))
        assert matches_any(text, [pattern]) == fnmatch.fnmatchcase(text, pattern)
    assert not matches_any("a", ["?", "[a]", "."])
    assert not matches_any("a" * 5000, ["*a" * 100 + "*b*"])


@pytest.mark.parametrize(
    ("labels", "issue_type", "awaits"),
    [
        ([], None, True),
        (["Needs: Triage :mag:", "area/ui"], None, True),
        (["S: untriaged"], None, True),
        ([], "Task", False),
        (["area/ui"], None, False),
        (["triaged"], None, False),
        (["needs-triage", "bug"], None, False),
        (["needs-triage", "kind/feature"], None, False),
    ],
)
def test_an_issue_awaits_triage_until_its_kind_is_known(labels, issue_type, awaits):
    assert USUAL.awaits_triage(labels, issue_type) == awaits


@each("""
    not_planned, duplicate, Won't Fix, wontfix, lifecycle/rotten, Stale, Cannot Reproduce, WORKSFORME,
    closed-by-bot
""")
def test_closed_unfixed(label):
    assert closed_unfixed(["bug"], label)
    assert closed_unfixed(["bug", label], "completed")


@each("completed, Fixed, Done, never-stale, outdated, reproduced, FrozenDueToAge")
def test_closed_fixed(label):
    assert not closed_unfixed([label], label)


@needs_shared
def test_rusts_bugs_count_with_no_settings():
    with (HISTORIES / "rust-lang__rust" / "issues.csv").open(encoding="utf-8") as file:
        issues = [
            row["labels"].split("|") for row in csv.DictReader(file) if row["is_pull_request"] != "true"
        ]
    bugs = [labels for labels in issues if {"I-ICE", "I-crash", "I-unsound", "C-bug"}.intersection(labels)]
    assert len(bugs) == 2008
    assert all(USUAL.is_fault(labels, None, None) for labels in bugs)
    assert sum(USUAL.is_fault(labels, None, None) for labels in issues) < 1.05 * len(bugs)
