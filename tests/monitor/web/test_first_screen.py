from dataclasses import replace
from functools import cache

import pytest

from monitor.formatting import amount, chance
from monitor.series.caveats import Caveat
from monitor.series.subjects import Subject
from monitor.settings import TargetOptions
from monitor.settings.targets import Goals
from tests.monitor.web.examples import (
    FAILING,
    assessed,
    changed,
    doubted,
    exact_times,
    project,
    simulated,
    with_drop,
    with_estimates,
    with_facts,
    with_line,
)
from tests.monitor.web.reading import first_screen


@cache
def with_goals(**goals):
    engine = project("engine")
    return assessed(replace(engine, options=engine.options.model_copy(update={"goals": Goals(**goals)})))


@pytest.mark.parametrize(
    ("goals", "answer"),
    [
        ({}, "The next release is ready No blocker of the next release is open."),
        ({"release": "latest", "min_reliability": 1e-9, "max_residual": 9000}, "Goals met The chance of"),
        ({"min_reliability": 1e-9, "max_residual": 9000}, "Cannot tell The chance of"),
        ({"min_reliability": 0.99, "max_residual": 9000}, "Goal not met"),
    ],
)
def test_ready_means_that_every_goal_is_met(goals, answer):
    assert f"Is it ready? {answer}" in first_screen(with_goals(**goals))


def test_after_a_failed_sync_nothing_is_ready_or_calm():
    text = first_screen(changed(simulated("engine"), sources={"issues": FAILING}))
    assert "Is it ready? Cannot tell Cannot confirm the goal for severe bugs. The last sync failed" in text
    assert "What broke? Cannot tell The last sync failed" in text


def test_a_regression_is_worse_and_names_what_broke():
    target = simulated("regression")
    factor, [suspect] = target.estimates.latest_line.rate_factor, target.assessment.drop.suspects[:1]
    text = first_screen(target)
    assert f"Is 3.3 worse than earlier releases? Worse {factor.reports} reports in its first" in text
    assert f"What broke? Component storage {suspect.observed} reports since" in text
    assert "The workflow “CI” keeps failing" in text
    assert (
        "Is it ready? Cannot tell Cannot confirm that the next release is in order. The alarm is on" in text
    )


@pytest.mark.parametrize(
    ("lower", "upper", "trusted", "answer"),
    [
        (0.3, 0.9, True, "No, better"),
        (0.7, 1.2, True, "No sign of it"),
        (0.4, 3.0, True, "Not clearly"),
        (0.0, 0.2, False, "Cannot tell It may not be in use."),
    ],
)
def test_a_release_gets_good_news_only_on_good_evidence(lower, upper, trusted, answer):
    line = simulated("engine").estimates.latest_line
    target = with_line(
        simulated("engine"),
        rate_factor=changed(line.rate_factor, lower=lower, upper=upper),
        residual=changed(line.residual, trusted=trusted, reason="It may not be in use."),
    )
    assert f"earlier releases? {answer}" in first_screen(target)


def test_a_release_of_yesterday_is_too_young_to_compare():
    text = first_screen(with_line(simulated("engine"), rate_factor=None, age=1.2))
    assert "Cannot tell Too few reports to compare, 1 day after it came out." in text


def test_counts_alone_are_not_asked_about_releases():
    assert "worse" not in first_screen(exact_times())


def test_an_improving_window_is_not_shown_beside_later_bad_news():
    alarmed = with_estimates(simulated("regression"), trend="improving")
    worse = changed(alarmed, assessment=changed(alarmed.assessment, drop=None))
    assert "Trend improving" in first_screen(with_estimates(simulated("engine"), trend="improving"))
    for target, state in (
        (alarmed, "reliability dropped"),
        (with_drop(alarmed, of_whole=False), "Rate of component storage"),
        (worse, "release worse"),
    ):
        assert state in first_screen(target)
        assert "improving" not in first_screen(target)


def test_doubted_counts_give_their_cause_and_remedy_and_no_figure():
    text = first_screen(doubted(simulated("engine")))
    assert "The cause. Set bugs.every_issue." in text
    assert text.count("? Cannot tell") == 3
    assert not [words for words in ("%", "likely", "improving", "No alarm") if words in text]


def test_a_rise_from_a_label_that_is_partly_read_is_no_alarm():
    assert "What broke? Cannot tell" in first_screen(doubted(simulated("regression"), "label_renamed"))


def test_the_key_figures_have_severe_faults_and_the_latest_line():
    estimates, text = simulated("engine").estimates, first_screen(simulated("engine"))
    assert not estimates.residual.trusted
    assert f"Chance of no severe bug {chance(estimates.severe.outlook.reliability)}" in text
    assert f"Reports to come on 5.1 {amount(estimates.latest_line.residual.estimate)} likely" in text
    assert "cannot tell" not in text.lower()


def test_the_slice_and_the_line_that_the_goals_name_are_key_figures():
    target = changed(simulated("engine"), options=TargetOptions(goals=Goals(slice="API", release="5.1")))
    text = first_screen(with_estimates(target, residual=simulated("converging").estimates.residual))
    assert all(name in text for name in ("Chance of none in api", "Reports to come in all", "to come on 5.1"))


def test_a_slice_whose_silence_is_not_believed_gets_no_chance():
    caveats = [Caveat("label_unused", "Stopped.", "", Subject(kind)) for kind in ("severity", "component")]
    text = first_screen(with_facts(simulated("engine"), caveats=caveats))
    assert "Chance of no severe bug cannot tell" in text
    assert "in a component" not in text


@pytest.mark.parametrize(("streak", "answer"), [(1, "No alarm"), (2, "CI is failing")])
def test_a_workflow_counts_as_broken_from_its_second_failure(streak, answer):
    ci = changed(simulated("engine").assessment.facts.ci, failure_streaks={"CI": streak})
    assert f"What broke? {answer}" in first_screen(with_facts(simulated("engine"), ci=ci))
