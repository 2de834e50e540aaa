"""What the messages say."""

import csv

import pytest

from connectors.git import CodeRules, Rule, read_history
from connectors.git.fixes import decide
from connectors.git.messages import read_message
from tests.git_histories import History, code
from tests.shared_data import SHARED, needs_shared

PLAIN = ["Add a thing"] * 40
CONVENTIONAL = ["feat: a thing", "fix: a thing"] * 20
PULL = "Merge pull request #9 from ann/topic\n\n"


def decided(texts, merged=(), setting=(), issues=()):
    messages = [read_message(text, setting, merged if text is texts[-1] else ()) for text in texts]
    return list(
        decide(
            messages,
            [True] * len(texts),
            has_setting=bool(setting),
            fault_issues=issues,
            repository="Acme/engine",
        )
    )


@pytest.mark.parametrize(
    ("before", "text", "is_fix", "rule"),
    [
        (PLAIN, "Fix a crash on start", True, Rule.WORDS),
        (PLAIN, "perf: Fix the counter", True, Rule.WORDS),
        (PLAIN, "Close the file\n\nIt leaked after an error.", True, Rule.WORDS),
        (PLAIN, "Fix comment parsing", True, Rule.WORDS),
        (PLAIN, "Fix some typos in the parser", False, Rule.WORDS),
        (PLAIN, "Add a prefix, a fixture and a fixed-size debugger", False, Rule.WORDS),
        (PLAIN, "Export as CSV (#9)\n\n* Write rows\n\n* Fix the header", False, Rule.WORDS),
        (PLAIN, 'Revert "Add a thing"', True, Rule.REVERT),
        (PLAIN, 'Revert "Revert "Add a thing""\n\nThis reverts commit abcdef123.', False, Rule.WORDS),
        (PLAIN, 'Close the file\n\nFixes: abcdef123456 ("Open it")', True, Rule.DECLARED),
        (PLAIN, "Allow empty keys\n\nCloses #7", True, Rule.ISSUE),
        (PLAIN, "Allow empty keys\n\nResolves https://example.org/acme/engine/issues/7", True, Rule.ISSUE),
        (PLAIN, "Allow empty keys\n\nFixes #8", False, Rule.WORDS),
        (PLAIN, "Allow empty keys (#7)\n\nCloses other/engine#7", False, Rule.WORDS),
        (CONVENTIONAL, "fix(core)!: allow empty keys", True, Rule.CONVENTION),
        (CONVENTIONAL, "BUG/MINOR: allow empty keys", True, Rule.CONVENTION),
        (CONVENTIONAL, "[BUGFIX] Allow empty keys", True, Rule.CONVENTION),
        (CONVENTIONAL, "chore: fix the wrong name", False, Rule.CONVENTION),
        (CONVENTIONAL, "fix(docs): the example", False, Rule.CONVENTION),
        (CONVENTIONAL, "refactor: keys, closes #7", True, Rule.ISSUE),
        (PLAIN * 9 + CONVENTIONAL, "perf: fix the counter", False, Rule.CONVENTION),
        (CONVENTIONAL + PLAIN, "perf: fix the counter", True, Rule.WORDS),
        (["api: a thing"] * 250, "api: fix the counter", True, Rule.WORDS),
    ],
)
def test_a_message(before, text, is_fix, rule):
    assert decided([*before, text], issues={7})[-1] == (is_fix, rule)


def test_where_no_issues_are_known_fixing_one_is_a_fix_unless_it_adds_something():
    texts = ["Allow empty keys\n\nFixes #8", "Add dark mode, fixes #8"]
    assert [is_fix for is_fix, _ in decided(texts)] == [True, False]


def test_the_setting_takes_the_place_of_words_and_convention():
    texts = ["PATCH keys", "fix: a crash", "Keys\n\nKind: defect", "Revert it"]
    got = decided(texts, setting=("patch*", "*kind: defect*"))
    assert got == [(True, Rule.SETTING), (False, Rule.SETTING), (True, Rule.SETTING), (True, Rule.REVERT)]


@pytest.mark.parametrize(
    ("text", "merged", "is_fix"),
    [
        (PULL + "Fix a crash", ["Work"], True),
        (PULL + "Empty keys", ["Add a failing test", "Fix a crash"], True),
        (PULL + "Empty keys", ["Allow them", "Check them\n\nCloses #7"], True),
        (PULL + "Export as CSV", ["Write rows", "Fix the header", "Fix the footer"], False),
        ("Merge pull request #9 from bugs/topic", ["Work"], False),
        ("Merge branch 'hotfix/keys'", ["Work"], True),
        ("Merge branch 'keys'\n\n# Conflicts:\n#\tfix.c", ["Work"], False),
        ("Merge branch 'keys' into 'main'\n\nFix a crash\n\nSee merge request a/b!3", ["Work"], True),
    ],
)
def test_a_merge(text, merged, is_fix):
    assert decided([text], merged, issues={7})[0][0] == is_fix


def test_a_subject_is_short_and_names_nobody():
    assert read_message(f"Tell ann@example.org of ghp_{'a1' * 18}").subject == "Tell … of …"
    assert (
        read_message("Merge pull request #9 from ann/topic", (), ["One", "Two"]).subject == "One (and 1 more)"
    )
    assert "ann" not in read_message('Revert "Merge pull request #9 from ann/topic"').subject
    assert read_message("Merge branch 'ports' into next\n\nAnn  says:\n\nPorts", (), ["One"]).subject == "One"
    assert len(read_message("word " * 10**5).subject) <= 160


def test_a_declared_origin_comes_first_and_may_lie_on_a_merged_branch(tmp_path):
    made = History(tmp_path / "engine")
    made.commit(9, "Start", {"a.py": code("a")})
    side = made.commit(8, "Add b", {"b.py": code("b")}, branch="topic", parent=1)
    made.commit(7, "Merge branch 'topic'", {"b.py": code("b")}, merge=side)
    sha = made.save().sha[side]
    for count, body in enumerate(
        [f"Fixes: {sha[:12]}", f"A regression in\n{sha[:8]}.", "Fixes: abcdef123456"]
    ):
        made.commit(6, f"Fix a crash\n\n{body}", {"a.py": code("a", 5 - count)})
    history = read_history(made.save().path)
    assert [(one.origin, one.traced_origin) for one in history.changes[2:]] == [(1, 0), (1, 0), (0, 0)]
    assert (history.fix_rule, history.fixes_by_rule) == (Rule.WORDS, {Rule.DECLARED: 2, Rule.WORDS: 1})
    assert read_history(made.path, CodeRules(fix_messages=("Add*",))).fix_rule == Rule.SETTING


@needs_shared
def test_labelled_messages():
    with (SHARED / "data/fix-messages.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    said = [is_fix for is_fix, _ in decided([row["message"] for row in rows])]
    true = [row["is_fix"] == "true" for row in rows]
    assert 2 * sum(map(min, said, true)) / (sum(said) + sum(true)) >= 0.82
