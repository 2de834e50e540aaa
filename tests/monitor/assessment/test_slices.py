from dataclasses import replace
from functools import cache

import pytest

from connectors.records import Release
from monitor.assessment.assess import after_failed_fit, assess
from monitor.presentation.json_views import target_document
from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from monitor.series.from_history import history_until
from monitor.series.slices import MOST_COMPONENTS
from monitor.targets.privacy import without_private_titles
from tests.monitor.histories import at, target_of
from tests.monitor.scrapes import scrape_of
from tests.monitor.trackers import (
    END,
    analysis_of,
    assessed,
    at_once,
    checks,
    outcomes,
    stream,
    tracker,
    with_lines,
)

AREAS = ("api", "cli", "net", "sql", "web")
SEVERE = stream(0.03, labels=["bug", "critical"], seed=20)


def project(*more, rate=0.4):
    areas = (stream(rate, labels=["bug", f"area/{name}"], seed=seed) for seed, name in enumerate(AREAS))
    return tracker(*areas, SEVERE, *more)


@cache
def with_a_burst():
    return project(stream(3, start=END - 6, labels=["bug", "area/sql"], seed=30))


def test_severe_faults_have_a_reliability_where_the_whole_has_none():
    scrape = scrape_of(assessed(project()))
    severe = {"kind": "severity", "slice": "severe"}
    assert scrape.value("relmon_reliability_ratio", horizon="7d") < 0.01
    assert scrape.value("relmon_slice_reliability_ratio", horizon="7d", **severe) == pytest.approx(
        0.81, abs=0.12
    )
    assert scrape.value("relmon_slice_faults_observed", **severe) == len(SEVERE)
    assert scrape.value("relmon_slice_forecast_faults", slice="api", horizon="28d") == pytest.approx(
        11.2, rel=0.3
    )
    assert {one.labels["slice"]: one.value for one in scrape.find("relmon_slice_drop")} == dict.fromkeys(
        (*AREAS, "severe"), 0
    )


def test_goals_hold_one_slice():
    found = {
        name: outcomes(project(), min_reliability=0.5, slice=name) for name in ("Severe", "api", "nowhere")
    }
    assert found == {"Severe": ["met"], "api": ["not_met"], "nowhere": ["cannot_tell"]}


def test_no_severe_label_in_use_is_not_perfect_reliability():
    target = assessed(tracker(stream(1)), goals={"min_reliability": 0.5, "slice": "severe"})
    assert (Verdict(target).goals[0].outcome, target.estimates.slices) == ("cannot_tell", ())


def test_components_that_are_no_longer_labelled_meet_no_goal():
    one = project()
    unsorted = tuple(replace(x, labels=("bug",)) if x.created_at > at(330) else x for x in one.issues)
    assert outcomes(replace(one, issues=unsorted), min_reliability=0.01, horizon="1d", slice="api") == [
        "cannot_tell"
    ]


def test_the_settings_name_the_slices():
    one = tracker(stream(0.5, labels=["bug", "team red"]), stream(0.1, labels=["bug", "ouch!"], seed=2))
    slices = assessed(one, severe={"labels": ["ouch*"]}, components={"labels": ["team *"]}).estimates.slices
    assert [(x.kind, x.name) for x in slices] == [("severity", "severe"), ("component", "red")]


def test_an_alarm_says_since_when_how_many_and_where():
    target = assessed(with_a_burst())
    drop, scrape = target.assessment.drop, scrape_of(target)
    assert drop.episode.since == pytest.approx(END - 6, abs=3)
    assert drop.episode.observed > 1.5 * drop.episode.expected
    assert (
        scrape.value("relmon_slice_drop", slice="sql")
        == scrape.value("relmon_drop_suspect_info", suspect="sql")
        == 1
    )
    assert scrape.value("relmon_drop_start_timestamp_seconds") == at(drop.episode.since).timestamp()
    since = [x for x in with_a_burst().issues if x.created_at >= drop.began_at and "area/sql" in x.labels]
    assert [one.key for one in drop.reports] == [str(x.number) for x in reversed(since)][:25]
    assert drop.search == f'is:issue created:>={drop.began_at.date()} label:"bug" label:"area/sql"'
    assert "component sql" in status_of(target).sentence


def test_a_failed_fit_leaves_the_alarm_on():
    failed = target_of(assessment=after_failed_fit(analysis_of(with_a_burst()), "out of memory"))
    scrape = scrape_of(failed)
    assert (scrape.value("relmon_fit_success"), scrape.value("relmon_slice_drop", slice="sql")) == (0, 1)
    assert status_of(failed).label == "reliability dropped"


def test_a_private_repositorys_titles_can_be_withheld():
    public = assessed(with_a_burst())
    assert "Report " in str(target_document(without_private_titles(public)))
    assert "Report " not in str(target_document(without_private_titles(replace(public, is_private=True))))


@cache
def with_many_labels():
    singles = [at_once(3, 20 + number / 14, ["bug", f"area/n{number}"]) for number in range(5000)]
    return tracker(
        *(stream(0.05, labels=["bug", f"area/busy{seed}"], seed=seed) for seed in range(30)), *singles
    )


def test_five_thousand_labels_add_no_more_than_the_limit():
    series = analysis_of(with_many_labels()).series
    assert series.facts.slicing.components_found == 5030
    assert [one.subject.name[:4] for one in series.slices] == ["busy"] * MOST_COMPONENTS


def test_the_set_of_components_is_steady_and_has_room_for_the_goals_own():
    one = tracker(*(stream(0.1, labels=["bug", f"area/c{seed}"], seed=seed) for seed in range(30)))

    def kept(day, **options):
        return {x.subject.name for x in analysis_of(history_until(one, at(day)), **options).series.slices}

    assert kept(364.5) == kept(377.5) == kept(391.5)
    outsider = min({f"c{seed}" for seed in range(30)} - kept(391.5))
    assert outsider in kept(391.5, goals={"slice": outsider})


def steady_part(estimates):
    return estimates.model_dump(exclude={"fitted_at", "fit_seconds", "iterations", "steps"})


@pytest.mark.parametrize(
    "change",
    [
        lambda one: replace(one, issues=(*one.issues, replace(one.issues[-1], number=9999))),
        lambda one: replace(one, issues=(replace(one.issues[0], closed_at=at(9)), *one.issues[1:])),
        lambda one: replace(
            one, issues=(*one.issues[:-1], replace(one.issues[-1], labels=("bug", "area/api", "P0")))
        ),
        lambda one: replace(one, merged_at=(at(390),)),
        lambda one: replace(one, releases=(Release("v1.0.0", "", at(200)),)),
        lambda one: replace(one, renamed_labels=("bug",)),
        lambda one: history_until(one, at(END - 1)),
    ],
    ids=["a new bug", "a closed one", "another label", "a merge", "a release", "a doubt", "another day"],
)
def test_redoing_only_what_changed_gives_the_answers_from_scratch(change):
    goals = {"min_reliability": 0.5, "slice": "severe"}
    before, _ = assess(analysis_of(project(), goals=goals))
    after = analysis_of(change(project()), goals=goals)
    assert steady_part(assess(after, before)[0].estimates) == steady_part(assess(after)[0].estimates)


def test_a_merge_redoes_no_forecast():
    before, _ = assess(analysis_of(project()))
    after = analysis_of(replace(project(), merged_at=(at(390),)))
    redone = {
        name for name, digest in assess(after, before)[0].digests.items() if digest != before.digests[name]
    }
    assert redone == {"models", "effects"}


def test_severe_means_the_severe_faults_and_never_a_component_of_that_name():
    one = tracker(stream(1), stream(0.02, labels=["bug", "area/severe"], seed=2))
    (check,) = checks(one, slice="severe", min_reliability=0.1)
    assert (check.outcome, "severe.labels" in check.explanation) == ("cannot_tell", True)


def test_adding_a_goal_for_another_slice_does_not_open_the_gate():
    burst = stream(1.6, start=END - 12, labels=["bug", "area/db"], seed=5, version="1.3.0")
    one = with_lines((5,) * 4, stream(0.3, labels=["bug", "area/db"], seed=4), SEVERE, burst)
    assert not assessed(one).assessment.drop.of_whole
    assert outcomes(one, release="latest", max_residual=1e5) == ["cannot_tell"]
    assert outcomes(one, release="latest", max_residual=1e5, slice="severe", min_reliability=0.01) == [
        "met",
        "cannot_tell",
    ]


@pytest.mark.parametrize(
    ("name", "label", "afterwards"),
    [
        ("severe", "critical", []),
        ("severe", "critical", ["on fire"]),
        ("net", "area/net", []),
        ("net", "area/net", ["area/network"]),
    ],
)
def test_a_slice_whose_label_went_out_of_use_meets_no_goal(name, label, afterwards):
    one = tracker(
        stream(1, labels=["bug", "area/ui"]),
        stream(0.5, end=300, labels=["bug", label], seed=2),
        stream(0.5, start=300, labels=["bug", *afterwards], seed=3),
    )
    target = assessed(one, goals={"slice": name, "min_reliability": 0.3})
    (check,) = Verdict(target).goals
    assert check.outcome == "cannot_tell"
    assert "If a label was dropped or replaced" in check.explanation
    assert outcomes(one, slice=name, min_reliability=0.999) == ["not_met"]
    assert scrape_of(target).value("relmon_slice_reliability_ratio", slice=name, horizon="7d") is None
    assert scrape_of(target).value("relmon_slice_reliability_ratio", slice="ui", horizon="7d") < 0.1


def test_a_component_that_was_mended_meets_its_goal():
    one = tracker(
        stream(1, labels=["bug", "area/ui"]), stream(0.8, end=250, labels=["bug", "area/net"], seed=2)
    )
    assert outcomes(one, slice="net", min_reliability=0.3) == ["met"]


def test_no_component_meets_a_goal_once_components_are_no_longer_labelled():
    areas = (
        stream(0.1, end=300, labels=["bug", f"area/{name}"], seed=seed) for seed, name in enumerate(AREAS)
    )
    one = tracker(*areas, stream(0.5, start=300, seed=9))
    (check,) = checks(one, slice="net", min_reliability=0.3)
    assert check.outcome == "cannot_tell"
    assert "of bugs have a component" in check.explanation
