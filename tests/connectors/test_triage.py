"""What a tracker's issues show together: its bug form, its titles, its scales and its copies."""

from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

from connectors.fault_rule import FaultRule
from connectors.forms import MOST_HEADINGS, read_form
from connectors.label_words import is_blocker_label
from connectors.records import Issue
from connectors.triage import changed_by_signs, judge_issues

START = datetime(2026, 1, 1, tzinfo=UTC)
BUG_FORM = "### Version\n\n3.2.1\n\n### Description\n\nIt fails.\n\n### Steps to reproduce\n\nRun it."
WISH_FORM = "### Version\n\n3.2.1\n\n### Use case\n\nIt would help.\n\n### Alternatives\n\nNone."
SETUP_FORM = "### Summary\n\nText.\n\n### Version\n\n3.2.1"
GERMAN_FORM = "### Beschreibung\n\nText.\n\n### Schritte\n\nText."


def tracker(*groups):
    """Each group is a count, labels, a body and perhaps more fields."""
    issues = []
    for count, labels, body, *more in groups:
        for _ in range(count):
            fields = {**read_form(body)._asdict(), **(more[0] if more else {})}
            issues.append(Issue(len(issues) + 1, START, labels=tuple(labels), **fields))
    return issues


def reasons(*groups, **settings):
    return Counter(one.reason.value for one in judge_issues(tracker(*groups), FaultRule(**settings)))


def counted(*groups, **settings):
    return sum(one.is_fault for one in judge_issues(tracker(*groups), FaultRule(**settings)))


def test_a_report_from_the_bug_form_counts_unless_triage_has_said_otherwise():
    soon, late = ({"closed_at": START + timedelta(days), "state_reason": "not_planned"} for days in (2, 90))
    assert reasons(
        (30, [], BUG_FORM),
        (3, ["bug"], BUG_FORM),
        (2, ["enhancement"], BUG_FORM),
        (1, [], BUG_FORM, {"type": "Task"}),
        (1, [], BUG_FORM, {"title": "[Feature] Add a theme"}),
        (2, ["duplicate"], BUG_FORM),
        (3, [], BUG_FORM, soon),
        (4, ["stale"], BUG_FORM, late),
        (9, [], WISH_FORM),
    ) == {"form": 34, "label": 3, "another kind": 4, "dismissed": 5, "no bug label": 9}


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        # One form for everything, and one for support that asks what a bug form does.
        ([(10, ["bug"], SETUP_FORM), (15, ["enhancement"], SETUP_FORM), (20, [], SETUP_FORM)], 10),
        ([(20, ["question"], BUG_FORM), (10, [], BUG_FORM)], 0),
        # A form that asks for a version, none of whose reports triage ever calls a bug.
        ([(20, ["bug"], BUG_FORM), (20, ["fr"], SETUP_FORM)], 20),
        ([(3, ["bug"], SETUP_FORM), (20, [], SETUP_FORM)], 23),
        # In another language, triage alone tells.
        ([(8, ["bug"], GERMAN_FORM), (20, [], GERMAN_FORM), (9, ["enhancement"], "")], 28),
        ([(8, ["bug"], GERMAN_FORM), (20, [], GERMAN_FORM)], 8),
        ([(1, [], BUG_FORM), (9, [], "")], 0),
    ],
)
def test_triage_shows_which_form_is_for_bugs(groups, expected):
    assert counted(*groups) == expected


@pytest.mark.parametrize(
    ("title", "counts"),
    [
        *(
            (one, True)
            for one in ("[BUG] Hangs", "[cli][Bug]: x", "BUG: x", "bug(cli): x", "🐛 x", "Bug - x")
        ),
        *((one, False) for one in ("Bug bash on Friday", "[debug] x", "Not a bug: x", "panic::catch docs")),
    ],
)
def test_a_title_can_mark_a_bug(title, counts):
    assert counted((1, [], "", {"title": title})) == counts
    assert not counted((1, ["enhancement"], "", {"title": title}))


def test_every_level_counts_of_a_scale_on_which_one_says_bug_but_not_its_wishes():
    levels = ["P2: nice to have", "P2: has workaround", "P3: minor bug", "P4: important", "P5: urgent"]
    assert reasons(*((1, [one], "") for one in levels)) == {"label": 1, "scale": 3, "no bug label": 1}
    assert not counted((1, ["P3: minor"], ""), (1, ["P4: important"], ""))


def test_a_bug_and_its_copies_count_once():
    def titled(title, *labels, body=""):
        return 1, ["bug", *labels], body, {"title": title}

    groups = [
        titled("Hangs", "backport"),
        titled("Hangs", "backport"),
        titled("Hangs on 2.x", body="This is a backport issue for #1, made by a workflow"),
        titled("[Backport v2.7] Hangs"),
        titled("[2.6.x] Hangs"),
        titled("Hangs here too", "status: forward-port"),
        titled("[2.6.x] Leaks"),
        # The original is not among the bugs, so its first copy stands for it.
        titled("Loops", body="Forward port of #99 to 3.4.x."),
        titled("Loops", body="Forward port of #99 to 3.5.x."),
    ]
    issues = tracker(*groups)
    assert [at for at, one in enumerate(judge_issues(issues, FaultRule())) if one.is_fault] == [0, 6, 7]
    assert sorted(changed_by_signs(issues[::-1], FaultRule())) == [0, 3, 4, 5, 6, 7]
    assert counted(*groups, labels_only=True) == 9


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 1 + 4 + 16),
        ({"labels_only": True}, 1),
        ({"labels": ("bug",)}, 1),
        ({"titles": ()}, 1 + 4),
        ({"headings": ()}, 1 + 16),
        ({"labels": ("bug",), "headings": ("Use case?",)}, 1 + 8),
        ({"titles": ("oops*",)}, 1 + 4 + 32),
        ({"also_labels": ("bro*",)}, 1 + 4 + 16 + 32),
        ({"require_labels": ("bug",)}, 1),
    ],
)
def test_settings_replace_or_add_to_the_guesses(settings, expected):
    groups = [(1, ["bug"], ""), (4, [], BUG_FORM), (8, [], WISH_FORM), (16, [], "", {"title": "[BUG] x"})]
    assert counted(*groups, (32, ["broken"], "", {"title": "Oops, it fails"}), **settings) == expected


def test_the_topic_duplicates_dismisses_nothing():
    assert counted((1, ["bug", "duplicates"], ""), (2, ["bug", "duplicate"], "")) == 1


def test_only_a_forms_own_headings_are_kept():
    body = "<!-- ## Hint -->\n## Logs (optional)\n```\n# cd secret\n```\n"
    body += "## /home/kim/app\n## a@b.org\n**OS:**\nLinux"
    assert read_form(body).headings == ("logs", "os")
    assert read_form("Engine Version: 1.2\nOperating System: Linux").headings == (
        "engine version",
        "operating system",
    )
    assert len(read_form("".join(f"# Part {at}\n" for at in range(999))).headings) == MOST_HEADINGS


@pytest.mark.parametrize(
    ("answer", "claims"),
    [("Yes", True), ("- [x] It is", True), ("v1.2", True), ("- [ ] It is", False), ("No, 1.2 too", False)],
)
def test_a_form_can_tell_of_a_regression(answer, claims):
    body = f"### Is this a regression?\n\n{answer}\n\n### Version\n\n1.3"
    assert read_form(body).claims_regression == claims


def test_blockers_are_told_from_what_is_blocked():
    blockers = ["release-blocker", "Blocker", "priority: blocker", "blocks release", "release-blocking"]
    blockers += ["status/release-blocker", "showstopper", "P0-blocker", "blocker: 1.4", "beta-blocker"]
    others = ["blocked", "non-blocker", "not a blocker", "deferred-blocker", "ad blocker", "blocking"]
    others += ["status: blocked", "blocker?", "blocked by release", "not-release-blocker", "non-blocking"]
    assert list(filter(is_blocker_label, blockers + others)) == blockers


@pytest.mark.parametrize(("label", "expected"), [("support", 60), ("kind/question", 60), ("enhancement", 0)])
def test_many_questions_do_not_spoil_a_bug_form_as_many_wishes_do(label, expected):
    assert counted((60, [], BUG_FORM), (35, [label], BUG_FORM)) == expected


def test_the_summary_of_a_folded_part_is_a_heading():
    crash = "## Exception\n* __Version:__ 3.2.1\n<details><summary><b>Crash log </b></summary><p>\n\nText."
    assert counted((50, ["bug"], BUG_FORM), (10, ["needs triage"], crash)) == 60


@pytest.mark.parametrize("title", ["<BUG> Hangs", "**Bug** Hangs", "Bug? Export hangs", "Export hangs [BUG]"])
def test_other_ways_to_tag_a_title(title):
    assert counted((1, [], "", {"title": title}), (1, [], "", {"title": "Export (regression)"})) == 1


@pytest.mark.parametrize(
    ("body", "title"),
    [
        ("Cherry-pick of #1 to 2.x", "Other"),
        ("Backport #1 to 2.x", "Other"),
        ("", "Hangs [1.21 backport]"),
        ("", "Hangs (backport to 2.x)"),
        ("", "Backport: Hangs"),
    ],
)
def test_other_ways_to_mark_a_copy(body, title):
    assert counted((1, ["bug"], "", {"title": "Hangs"}), (1, ["bug"], body, {"title": title})) == 1


@pytest.mark.parametrize("title", ["Cherry-pick: fails on a merge", "Hangs (2.7.1)", "Port: wrong default"])
def test_a_title_that_only_resembles_a_copys_counts(title):
    assert (
        counted((1, ["bug"], "", {"title": "Hangs"}), (1, ["bug"], "", {"title": title, "author": "kim"}))
        == 2
    )


@pytest.mark.parametrize(
    ("label", "expected"),
    [("not-an-engine-bug", 0), ("Duplicate Issue", 0), ("not a security bug", 1), ("not a blocking bug", 1)],
)
def test_a_label_that_says_whose_bug_it_is_not(label, expected):
    assert counted((1, ["bug", label], "")) == expected


def test_a_form_whose_answers_state_a_version_asks_for_one_in_any_language():
    report, wish = "### 系统信息\n\n3.2.1\n\n### 现象\n\n报错", "### 版本\n\n3.2.1\n\n### 特性\n\n希望"
    stated = {"excerpt": ("\t\t3.2.1",)}
    assert counted((40, [], report)) == 0
    assert counted((40, [], report, stated)) == 40
    # Of two such forms, only triage can tell which is for bugs.
    assert counted((40, [], report, stated), (30, [], wish, stated)) == 0
    assert counted((36, [], report, stated), (4, ["bug"], report, stated), (30, [], wish, stated)) == 40
