"""Silence is not reliability."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.presentation.gate import decide
from monitor.presentation.sentences import counting_sentences
from monitor.presentation.status import status_of
from tests.monitor.histories import at
from tests.monitor.scrapes import scrape_of
from tests.monitor.trackers import END, analysis_of, assessed, at_once, stream, tracker

EASY_GOALS = {"min_reliability": 0.01, "horizon": "1d", "max_residual": 10_000}


def reasons(target):
    return [doubt.code for doubt in target.assessment.facts.doubts]


@pytest.mark.parametrize(
    ("marks", "remedy"),
    [
        ({"labels": ["problem"]}, 'bugs: {labels: ["bug", "problem"]}'),
        ({"labels": [], "type": "Incident"}, "bugs.types"),
        ({"labels": ["needs triage"]}, "Label them"),
    ],
    ids=["another label", "an issue type", "no triage"],
)
def test_a_change_of_labelling_gives_cannot_tell_with_its_remedy(marks, remedy):
    target = assessed(tracker(stream(1, end=280), stream(1, start=280, seed=2, **marks)), goals=EASY_GOALS)
    status, scrape = status_of(target), scrape_of(target)
    assert (status.label, decide(target).outcome) == ("cannot tell", "cannot_tell")
    assert remedy in status.sentence
    assert scrape.find("relmon_counts_in_doubt")
    assert scrape.value("relmon_target_state", state="cannot_tell") == 1
    assert scrape.value("relmon_counted_ratio") == 0
    assert (
        scrape.value("relmon_trend_state", state="improving") == scrape.value("relmon_residual_trusted") == 0
    )
    assert not scrape.find("relmon_goal_met") + scrape.find("relmon_goal_wait_seconds")


def test_a_sliver_is_doubted_unless_it_was_asked_for():
    one = tracker(stream(0.02, labels=["regression"]), stream(1, labels=["wrong-code-gen"], seed=2))
    assert reasons(assessed(one)) == ["few_counted"]
    assert reasons(assessed(one, bugs={"labels": ["regression"]})) == []


def test_a_tracker_of_questions_is_no_sliver():
    assert reasons(assessed(tracker(stream(0.03), stream(1, labels=["question"], seed=2)))) == []


@pytest.mark.parametrize("change", [{"is_archived": True}, {"has_issues": False}])
def test_a_closed_tracker_is_not_a_reliable_one(change):
    one = tracker(stream(1, end=200))
    target = assessed(replace(one, repository=replace(one.repository, **change)), goals=EASY_GOALS)
    assert (reasons(target), decide(target).outcome) == (["tracker_closed"], "cannot_tell")


@pytest.mark.parametrize("strays", [0, 2])
def test_a_tracker_that_everyone_left_at_once_is_not_a_reliable_one(strays):
    before = stream(1, end=300), stream(1, end=300, labels=["feature"], seed=2)
    target = assessed(tracker(*before, at_once(strays, 350, ["question"])), goals=EASY_GOALS)
    assert (reasons(target), decide(target).outcome) == (["tracker_closed"], "cannot_tell")


@pytest.mark.parametrize(
    ("dismissal", "name"),
    [({"labels": ["bug", "question"]}, "question"), ({"state_reason": "duplicate"}, "duplicate")],
)
def test_where_every_report_is_dismissed_the_remedy_says_as_what(dismissal, name):
    (doubt,) = assessed(
        tracker(stream(1, end=340), stream(1, start=340, **dismissal))
    ).assessment.facts.doubts
    assert f"dismissed as '{name}'" in doubt.remedy


def test_a_tracker_that_fades_is_believed():
    fading = [
        stream(0.5**step, 40 * step, 40 * step + 40, labels, seed=step + len(labels[0]))
        for step in range(8)
        for labels in (["bug"], ["feature"])
    ]
    assert reasons(assessed(tracker(*fading))) == []


def test_an_issue_from_the_future_adds_no_quiet_days_and_is_named():
    one = tracker(stream(1), at_once(1, END + 3650))
    target = assessed(one)
    assert (target.estimates.end, reasons(target)) == (END, ["clock"])
    assert f"Issue {one.issues[-1].number} is dated 2037" in status_of(target).sentence
    assert reasons(assessed(one, bugs={"ignore_days": [at(END + 3650).date()]})) == []


@pytest.mark.parametrize(
    ("day", "first_report"), [(0.2, 1), (200.2, 0), (200.2, 201)], ids=["first", "later", "late start"]
)
def test_an_import_bends_nothing_and_is_named(day, first_report):
    usual = stream(0.4, start=first_report)
    target = assessed(tracker(usual, at_once(1500, day)))
    facts, estimates = target.assessment.facts, target.estimates
    assert facts.faults_observed == len(usual) + 1500
    assert (status_of(target).label, estimates.alarms, estimates.residual.trusted) == ("steady", (), False)
    assert f"on {at(day).date()}" in counting_sentences(facts)[-1]


def test_a_fresh_flood_may_be_real_until_its_day_is_ignored():
    one = tracker(stream(0.4), at_once(300, END - 1))
    target = assessed(one, goals={"min_reliability": 1e-300, "horizon": "1d"})
    assert (status_of(target).label, decide(target).outcome) == ("reliability dropped", "cannot_tell")
    assert f"ignore_days: [{at(END - 1).date()}]" in status_of(target).sentence
    ignored = assessed(one, bugs={"ignore_days": [at(END - 1).date()]})
    assert (status_of(ignored).label, ignored.assessment.facts.faults_observed < 200) == ("steady", True)


def test_a_bots_flood_is_called_that_until_the_bot_is_left_out():
    one = tracker(stream(0.5), stream(100, start=END - 2, author="flaky[bot]", is_bot=True))
    status = status_of(target := assessed(one))
    assert (status.label, "flaky[bot]" in status.sentence) == ("bot flood", True)
    assert "author:app/flaky" in target.assessment.drop.search
    assert status_of(assessed(one, bugs={"exclude_authors": ["*[bot]"]})).label == "steady"


@pytest.mark.parametrize("labels", [["bug", "spam"], ["feature"]])
def test_a_flood_of_other_issues_is_no_flood_of_faults(labels):
    target = assessed(tracker(stream(2), at_once(300, END - 1, labels)))
    assert ("flood" in reasons(target), target.assessment.drop) == (False, None)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    rate=st.sampled_from([1, 2, 5]),
    others=st.sampled_from([0, 0.5, 3]),
    hidden_days=st.sampled_from([7, 10, 14, 21, 42, 120]),
    labels=st.sampled_from([(), ("problem",), ("needs triage",), ("question",), ("bug", "invalid")]),
    seed=st.integers(0, 1000),
)
def test_hiding_the_latest_faults_never_turns_not_met_into_met(rate, others, hidden_days, labels, seed):
    bugs, rest = stream(rate, seed=seed), stream(others, labels=["feature"], seed=seed + 1)
    truth = assessed(tracker(bugs, rest)).estimates.outlooks[0].reliability
    goals = {"min_reliability": min(1.5 * truth, 0.99), "horizon": "1d"}
    hidden = [replace(one, labels=labels) if one.created_at > at(END - hidden_days) else one for one in bugs]
    assert decide(assessed(tracker(hidden, rest), goals=goals)).outcome != "met"


def test_what_is_counted_is_said_with_the_setting_that_adds_more():
    labelled = [
        (5, ["bug", "ui"]),
        (2, ["crash"]),
        (1, ["bug", "duplicate"]),
        (9, ["ui"]),
        (6, ["question"]),
        (3, ["oops"]),
    ]
    one = tracker(*(at_once(count, 10 * day, labels) for day, (count, labels) in enumerate(labelled)))
    text = " ".join(counting_sentences(assessed(one).assessment.facts))
    assert "7 of 26 issues" in text
    assert "'bug' (5), 'crash' (2)" in text
    assert "'ui' (9), 'question' (6), 'oops' (3)" in text
    assert 'bugs: {labels: ["bug", "crash", "oops"]}' in text


def test_an_excluded_bots_issues_raise_no_doubt():
    one = tracker(stream(1), stream(6, start=380, labels=[], author="deps[bot]", is_bot=True))
    assert analysis_of(one).series.facts.doubts
    series = analysis_of(one, bugs={"exclude_authors": ["*[bot]"]}).series
    assert (series.facts.doubts, series.cautious) == ([], None)
