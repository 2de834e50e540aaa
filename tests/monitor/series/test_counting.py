"""What a repository's series say of their own counting, and what its rows hold."""

from dataclasses import replace

import pytest

from connectors.records import Issue
from monitor.series.from_history import series_from_history
from monitor.series.rows import rows_of_repository
from monitor.settings import TargetOptions
from tests.monitor.histories import at
from tests.monitor.trackers import stream, tracker

FORM = ("version", "steps to reproduce")


def facts(*streams, **options):
    return series_from_history(tracker(*streams), TargetOptions(**options)).facts


def test_the_audit_agrees_with_the_counts_and_holds_their_samples():
    history = tracker(
        stream(0.2, labels=["bug", "area/io"], headings=FORM, fields=("Priority: Urgent", "Effort: Low")),
        stream(0.2, labels=[], headings=FORM, fields=("Effort: High", "Area: cli"), seed=2),
        stream(0.1, labels=["bug", "invalid"], seed=3),
    )
    assert series_from_history(history, TargetOptions()).issues is None
    series = series_from_history(history, TargetOptions().with_audit())
    bugs = [one for one in series.issues if one.is_fault]
    assert len(bugs) == series.facts.faults_observed
    assert {one.subject.name: one.observed for one in series.slices} == {
        "severe": sum(one.severe for one in bugs),
        **{name: sum(name in one.components for one in bugs) for name in ("io", "cli")},
    }
    (ruled_out,) = series.facts.counting.ruled_out
    invalid = [one.number for one in series.issues if one.why == ruled_out.why == "dismissed as 'invalid'"]
    assert (ruled_out.issues, ruled_out.samples) == (len(invalid), tuple(invalid[:-4:-1]))


def test_forms_do_not_count_until_every_issue_has_been_read_again():
    labelled = stream(0.2)
    history = replace(tracker(labelled, stream(2, 380, labels=[], headings=FORM)), issue_format=2)
    assert series_from_history(history, TargetOptions()).facts.faults_observed == len(labelled)


def test_uncounted_issues_that_read_like_bug_reports_are_told_of_and_then_doubted():
    bugs, few, many = (
        stream(rate, labels=labels, version="1.2", seed=seed)
        for seed, (rate, labels) in enumerate([(0.2, ["bug"]), (0.06, []), (0.5, [])])
    )
    told, doubted = facts(bugs, few), facts(bugs, many)
    assert "read like bug reports" in told.note
    assert not told.doubts
    assert [one.code for one in doubted.doubts] == ["few_counted"]
    for remedy in ({"checked": "2020-01-01"}, {"every_issue": True}):
        assert not facts(bugs, many, bugs=remedy).doubts
    upgrades = stream(0.5, labels=["type: dependency-upgrade"], version="1.2", seed=5)
    assert not facts(bugs, upgrades).counting.lookalikes


@pytest.mark.parametrize("label", ["enhancement", "P3", "P3-collecting-feedback", "feature/idea", "broken"])
def test_a_wish_or_a_priority_is_never_suggested_as_a_bug_label(label):
    setting = facts(stream(0.1), stream(0.3, labels=[label], seed=2)).counting.setting
    assert setting == ('bugs: {labels: ["bug", "broken"]}' if label == "broken" else None)


def test_the_suggested_components_add_to_those_that_were_found():
    streams = [
        stream(0.05, labels=["bug", "help wanted", name], seed=seed)
        for seed, name in enumerate(["io.fits", "io.ascii", "utils.iers", "table"])
    ]
    assert facts(*streams).slicing.setting == 'components: {also_labels: ["table"]}'
    assert facts(*streams, components={"also_labels": ["table"]}).slicing.components_found == 4


def row_of(*labels, options=None, **fields):
    return rows_of_repository([Issue(1, at(0), labels=labels, **fields)], TargetOptions(**options or {}))[0]


def test_a_blockers_label_needs_no_bug_label_but_yields_to_a_dismissal():
    assert row_of("release-blocker").has_blocker_label
    assert not row_of("release-blocker", "invalid").has_blocker_label
    assert not row_of("release-blocker", state_reason="duplicate").has_blocker_label
    own = {"blockers": {"labels": ["must-*"]}}
    assert [row_of(one, options=own).has_blocker_label for one in ("must-fix", "blocker")] == [True, False]


@pytest.mark.parametrize(
    ("title", "is_regression"),
    [
        *(
            (one, True)
            for one in ("[Regression] Hangs", "Regression in 1.3: hangs", "Export broken since 1.3")
        ),
        *((one, False) for one in ("Add a regression test", "Linear regression in R fails", "Hangs")),
    ],
)
def test_a_title_can_tell_of_a_regression(title, is_regression):
    assert row_of("bug", title=title).is_regression == is_regression
