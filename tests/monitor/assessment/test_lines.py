from dataclasses import replace
from functools import cache

import pytest

from estimation import release_residuals
from monitor.assessment.lines import MOST_LINES
from monitor.presentation.sentences import versioned_sentence
from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from tests.monitor.histories import START, at
from tests.monitor.scrapes import scrape_of
from tests.monitor.trackers import END, analysis_of, assessed, outcomes, stream, tracker, with_lines


@cache
def usual():
    return assessed(with_lines())


def test_the_gauges_are_the_python_apis_figures_for_the_reports_that_name_each_line():
    issues, scrape = with_lines().issues, scrape_of(usual())
    released = {f"1.{minor}": 100.0 * minor for minor in range(4)}
    reports = {
        line: [
            (one.created_at - START).total_seconds() / 86_400
            for one in issues
            if f"{line}.0" in one.excerpt[0]
        ]
        for line in released
    }
    expected = release_residuals(released, reports, END)["1.3"]
    assert scrape.value("relmon_release_info", line="1.3", latest="true") == 1
    assert scrape.value("relmon_release_age_seconds", line="1.3") == pytest.approx(100.5 * 86_400)
    assert {line: scrape.value("relmon_release_faults_observed", line=line) for line in reports} == {
        line: len(times) for line, times in reports.items()
    }
    gauges = [
        scrape.value(f"relmon_release_residual_faults{end}", line="1.3") for end in ("", "_lower", "_upper")
    ]
    assert gauges == pytest.approx([expected.estimate, expected.lower, expected.upper], rel=1e-3)
    assert (
        scrape.value("relmon_release_residual_trusted", line="1.3")
        == scrape.value("relmon_versioned_ratio")
        == 1
    )


def test_reports_to_come_are_the_latest_lines_where_the_window_cannot_tell():
    estimates = usual().estimates
    assert not estimates.residual.trusted
    assert Verdict(usual()).to_come == (estimates.lines[0].residual, estimates.lines[0])


def test_a_line_with_three_times_the_reports_is_worse():
    worse = assessed(with_lines((1, 1, 1, 3)))
    assert scrape_of(usual()).value("relmon_release_worse", line="1.3") == 0
    assert scrape_of(worse).value("relmon_release_worse", line="1.3") == 1
    assert scrape_of(worse).value("relmon_release_rate_factor", line="1.3") == pytest.approx(3, rel=0.3)
    assert status_of(worse).label in ("release worse", "reliability dropped")


def test_a_lines_goal_is_met_only_by_its_whole_interval():
    left = usual().estimates.latest_line.residual
    goals = (left.estimate - 1, left.upper - 1, left.upper)
    found = [outcomes(with_lines(), max_residual=goal, release="latest")[0] for goal in goals]
    assert found == ["not_met", "cannot_tell", "met"]
    assert outcomes(with_lines(), max_residual=left.estimate - 1, release="1.0") == ["met"]
    assert (
        outcomes(with_lines(), max_residual=10_000, min_reliability=0.01, release="9.9")
        == ["cannot_tell"] * 2
    )


@pytest.mark.parametrize("name", ["latest", "1.3", "v1.3", "1.3.x", "v1.3.0", " 1.3.7"])
def test_a_line_is_found_as_users_name_it(name):
    assert usual().series().line_named(name).name == "1.3"
    assert usual().series().line_named("1.30") is None


def test_where_few_reports_name_a_version_the_figures_say_what_they_cover():
    target = assessed(with_lines((1, 1, 1, 1), stream(2, seed=9)))
    assert target.estimates.latest_line.residual.trusted
    assert "cover only those" in versioned_sentence(target.assessment.facts)
    assert versioned_sentence(usual().assessment.facts) == ""


def without_versions(one, since):
    return replace(
        one, issues=tuple(replace(x, excerpt=()) if x.created_at > at(since) else x for x in one.issues)
    )


@pytest.mark.parametrize(
    ("one", "remedy"),
    [
        (with_lines((0.2,) * 4, stream(3, seed=9)), "bug-report.yml"),
        (without_versions(with_lines(), since=360), "version_heading"),
        (replace(with_lines(), has_details=False), "read again"),
    ],
    ids=["too few", "the form changed", "after an upgrade"],
)
def test_a_line_that_only_seems_quiet_has_no_estimate(one, remedy):
    target = assessed(one, goals={"max_residual": 10_000, "release": "latest"})
    (check,) = Verdict(target).goals
    assert (check.outcome, remedy in check.explanation) == ("cannot_tell", True)
    assert not scrape_of(target).find("relmon_release_residual_faults")


def test_a_line_from_before_the_tracker_teaches_nothing():
    one = with_lines()
    older = replace(one.releases[0], tag="v0.9.0", published_at=at(-200))
    lines = assessed(replace(one, releases=(older, *one.releases))).estimates.lines
    assert lines[0].residual == usual().estimates.lines[0].residual
    assert "older than the tracker" in lines[-1].residual.reason


def test_only_the_newest_lines_and_those_still_reported_on_are_shown():
    releases = {f"v2.{minor}.0": 10 * minor for minor in range(40)}
    streams = [
        stream(1, 10 * minor, 10 * minor + 10, seed=minor, version=f"2.{minor}.0") for minor in range(34, 40)
    ]
    one = tracker(*streams, stream(0.3, 30, version="2.3.0"), releases=releases)
    assert [line.line for line in assessed(one).estimates.lines] == [
        f"2.{minor}" for minor in (39, 38, 37, 36, 35, 34, 3)
    ]
    busy = tracker(
        *(stream(0.1, 10 * minor, seed=minor, version=f"2.{minor}.0") for minor in range(40)),
        releases=releases,
    )
    assert len(assessed(busy).estimates.lines) == MOST_LINES


def test_a_side_package_neither_starts_the_window_nor_gets_the_blame():
    releases = {"core@3.0.0": 0, "core@4.0.0": 100, "docs@0.2.0": 250, "core@4.0.7": 388, "lint@0.0.9": 392.5}
    one = tracker(stream(0.7), stream(6, start=392.5, seed=2), releases=releases)
    estimates = assessed(one).estimates
    assert ("core@4.0.0" in estimates.window.description, estimates.alarm.after_release) == (
        True,
        "core@4.0.7",
    )
    assert "docs@0.2.0" in analysis_of(one, window={"release": "docs@*"}).window_start[1]


@pytest.mark.parametrize(
    ("releases", "blamed"),
    [({"v1.0.7": 392.2, "v1.1.0": 393}, "v1.1.0"), ({"v1.1.0": 384, "v1.1.1": 392.2}, "v1.1.1")],
)
def test_a_new_line_gets_the_blame_before_a_patch_of_the_same_days(releases, blamed):
    one = tracker(stream(0.7, seed=3), stream(6, start=392.5, seed=2), releases={"v1.0.0": 100} | releases)
    assert assessed(one).estimates.alarm.after_release == blamed


def test_the_gauge_of_reports_since_the_release_is_what_the_factor_compares():
    target = assessed(with_lines((1, 1, 1, 1), stream(1, 280, 300, version="1.3.0-rc1")))
    line, scrape = target.estimates.lines[0], scrape_of(target)
    assert scrape.value("relmon_release_faults_since_release", line="1.3") == line.rate_factor.reports
    assert line.rate_factor.reports == usual().estimates.lines[0].observed < line.observed


def test_a_new_line_after_a_calm_misses_its_goal_and_stays_within_all_faults():
    days = {f"1.{minor}.0": day for minor, day in enumerate((0, 400, 800, 1200))}
    waves = [stream(1, day, min(day + 80, 1201.5), seed=day, version=name) for name, day in days.items()]
    others = stream(0.3, 0, 1201.5, labels=["question"])
    one = tracker(*waves, others, releases={f"v{name}": day for name, day in days.items()}, until=1201.5)
    target = assessed(one, goals={"release": "latest", "max_residual": 60})
    assert target.estimates.lines[0].residual.estimate > 30
    assert "met" not in [check.outcome for check in Verdict(target).goals]
    for line in target.estimates.lines:
        for part, whole in zip(line.outlooks, target.estimates.outlooks, strict=True):
            assert part.reliability >= whole.reliability
            assert part.mean <= whole.mean


def test_a_missed_goal_is_not_met_because_fewer_reports_name_a_version():
    def thinned(named):
        one = with_lines()
        issues = [
            issue if issue.created_at < at(300) or issue.number % 10 < named else replace(issue, excerpt=())
            for issue in one.issues
        ]
        return replace(one, issues=tuple(issues))

    whole = usual().estimates.lines[0].residual
    for named in (7, 5):
        left = assessed(thinned(named)).estimates.lines[0].residual
        assert left.estimate == pytest.approx(whole.estimate, rel=0.2)
        assert outcomes(thinned(named), release="latest", max_residual=int(0.8 * whole.upper)) != ["met"]
