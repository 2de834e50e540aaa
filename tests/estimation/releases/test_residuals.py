"""What `release_residuals` says about simulated projects, whose future is known."""

import json
import math

import numpy as np
import pytest

from benchmarks.support.release_trains import CADENCE, simulated_project
from estimation.releases import release_residuals

LAST_RELEASE = 5 * CADENCE
NOW = LAST_RELEASE + 60


@pytest.fixture(scope="module")
def project():
    return simulated_project(np.random.default_rng(0), [1.0] * 6)


def figures(line):
    return line.lower, line.estimate, line.upper, line.trusted, line.reason, line.is_worse


def test_estimates_are_near_the_truth_at_every_age():
    random, ratios, held = np.random.default_rng(1), [], []
    for age in [14, 56, 112, 200] * 8:
        released, reports = simulated_project(random, list(random.lognormal(0, 0.3, 8)))
        now = released["1.5"] + age
        line = release_residuals(released, reports, now)["1.5"]
        actual = np.count_nonzero((now < reports["1.5"]) & (reports["1.5"] <= now + 365))
        ratios.append((line.estimate + 1) / (actual + 1))
        held.append(line.lower <= actual <= line.upper)
    assert np.abs(np.log(ratios)).mean() < 0.3
    assert np.mean(held) >= 0.85


def test_the_residual_is_the_forecast_for_a_year_and_forecasts_grow_with_the_horizon(project):
    line = release_residuals(*project, NOW)["1.5"]
    forecasts = [line.forecast(days) for days in (0, 0.5, 1, 7, 28, 365, 1000)]
    assert [forecasts[5].quantile(level) for level in (0.05, 0.5, 0.95)] == list(figures(line)[:3])
    assert forecasts[0].reliability == pytest.approx(1)
    assert (np.diff([one.mean for one in forecasts]) > 0).all()
    assert (np.diff([one.reliability for one in forecasts]) < 0).all()
    assert forecasts[3].mean == pytest.approx(7 / 1.5, rel=0.3)
    assert math.isfinite(line.forecast(1e12).mean)


def test_order_and_whatever_lies_in_the_future_make_no_difference(project):
    released, reports = project
    known = {name: np.sort(days[days <= NOW]) for name, days in reports.items()}
    shuffled = {name: iter(days[::-1].tolist()) for name, days in reports.items()}
    later = dict(reversed((released | {"1.6": NOW + 1}).items()))
    lines = release_residuals(later, shuffled | {"1.6": [NOW - 5], "0.1": [3]}, NOW)
    assert list(lines) == list(released)
    assert list(map(figures, lines.values())) == list(
        map(figures, release_residuals(released, known, NOW).values())
    )


def test_the_origin_of_the_clock_makes_no_difference(project):
    moved = [{name: days + 738_000 for name, days in part.items()} for part in project]
    assert figures(release_residuals(*moved, NOW + 738_000)["1.5"]) == figures(
        release_residuals(*project, NOW)["1.5"]
    )


def test_reports_before_the_release_are_observed_but_are_no_rate(project):
    released, reports = project
    early = reports | {"1.5": np.append(reports["1.5"], LAST_RELEASE - np.arange(1, 101))}
    line, plain = (release_residuals(released, days, NOW)["1.5"] for days in (early, reports))
    assert line.observed == plain.observed + 100
    assert figures(line) == figures(plain)


def test_the_estimate_moves_smoothly_from_day_to_day(project):
    means = [release_residuals(*project, NOW + day)["1.5"].forecast(365).mean for day in range(40)]
    assert np.abs(np.diff(np.log(means))).max() < 0.15


@pytest.mark.parametrize("days_ago", [1, 100])
def test_a_warm_start_takes_em_steps_saves_others_and_changes_no_answer(project, days_ago):
    state = json.loads(json.dumps(release_residuals(*project, NOW - days_ago).state, allow_nan=False))
    warm, cold = release_residuals(*project, NOW, start=state), release_residuals(*project, NOW)
    assert warm.steps["em"] >= 1
    assert sum(warm.steps.values()) < sum(cold.steps.values())
    for name in cold:
        assert figures(warm[name]) == figures(cold[name])
        assert warm[name].forecast(28).mean == pytest.approx(cold[name].forecast(28).mean, rel=1e-4)


@pytest.mark.parametrize(
    "state",
    [
        [1],
        {"shape": "x"},
        {"curve": "gamma", "shape": [0, 0], "effects": {}},
        {"curve": "pareto", "shape": [0, math.nan], "effects": {}},
        {"curve": "pareto", "shape": [1e9, -1e9], "effects": {"1.5": [[1, 2], [1e300, -1e300]]}},
        {"curve": "pareto", "shape": [0, 5], "effects": {"1.5": [[1, 2], [1]]}},
    ],
)
def test_a_damaged_state_changes_no_answer(project, state):
    assert figures(release_residuals(*project, NOW, start=state)["1.5"]) == figures(
        release_residuals(*project, NOW)["1.5"]
    )


@pytest.mark.parametrize("name", ["1.5", "1.2"])
def test_a_fresh_surge_raises_the_estimate_and_ends_the_trust(project, name):
    released, reports = project
    surged = reports | {name: np.append(reports[name], NOW - np.linspace(0, 3, 25))}
    line, calm = (release_residuals(released, days, NOW)[name] for days in (surged, reports))
    assert line.estimate > 1.5 * calm.estimate + 10
    assert calm.trusted
    assert not line.trusted
    assert "surged" in line.reason


def test_a_line_that_nobody_names_is_not_trusted_to_be_good(project):
    released, reports = project
    line = release_residuals(released, reports | {"1.5": []}, NOW)["1.5"]
    assert not line.trusted
    assert "may not be in use" in line.reason


def test_one_earlier_line_is_enough_to_learn_from_and_none_is_not(project):
    first, second = release_residuals(*project, CADENCE + 30).values()
    assert (first.trusted, second.trusted) == (False, True)
    assert "No earlier release" in first.reason
    assert first.lower <= first.estimate <= first.upper


@pytest.mark.parametrize("reports", [{}, {"1.4": [3.2, 9.0], "1.5": [170.5]}])
@pytest.mark.parametrize("now", [0, 182, 240])
def test_too_few_reports_give_no_estimate(reports, now):
    for line in release_residuals({"1.4": 0.0, "1.5": 182.0}, reports, now).values():
        assert (line.lower, line.estimate, line.upper, line.trusted) == (None, None, None, False)
        assert line.is_worse is None
        assert "needs 10" in line.reason
        assert 0 <= line.forecast(28).reliability <= 1


def test_no_lines_give_an_empty_result():
    lines = release_residuals({"1.0": 5}, {}, 4)
    assert (dict(lines), lines.state, lines.steps) == ({}, {}, {"em": 0, "newton": 0})


@pytest.mark.parametrize("strays", [[], [40.0, 300.0, 500.0]])
def test_lines_from_before_versions_were_named_are_not_taken_as_flawless(project, strays):
    released, reports = project

    def latest(form_came):
        named = {name: days[days >= form_came] for name, days in reports.items()}
        return release_residuals(released, named | {"1.0": strays}, NOW)["1.5"]

    whole = release_residuals(released, reports, NOW)["1.5"]
    line = latest(3.5 * CADENCE)
    assert (line.trusted, line.is_worse, line.rate_factor.lines) == (True, False, ("1.4",))
    assert line.estimate == pytest.approx(whole.estimate, rel=0.25)
    assert latest(LAST_RELEASE).is_worse is None


def test_a_later_line_with_a_lower_number_does_not_replace_a_newer_one(project):
    released, reports = project

    def estimate_beside(name):
        return release_residuals(released | {name: NOW - 2}, reports, NOW)["1.5"].estimate

    assert estimate_beside("0.9") > 1.8 * estimate_beside("1.6")


def test_a_line_that_is_kept_beside_its_successors_keeps_its_reports(project):
    released, reports = project
    line = release_residuals(released, reports | {"1.2": np.arange(2 * CADENCE, NOW, 2.0)}, NOW)["1.2"]
    assert line.forecast(28).mean == pytest.approx(14, rel=0.25)
    assert line.estimate > 182 / 2


def test_a_project_that_stopped_releasing_is_not_expected_to_start_again(project):
    released, reports = project
    now = LAST_RELEASE + 1500
    line = release_residuals(released, reports | {"1.5": np.arange(LAST_RELEASE, now, 2.0)}, now)["1.5"]
    assert line.trusted
    assert 90 < line.estimate <= 182 <= line.upper


def test_hundreds_of_weekly_lines():
    released, reports = simulated_project(np.random.default_rng(2), [0.5] * 300, cadence=7)
    lines = release_residuals(released, reports, 299 * 7 + 3)
    assert len(lines) == 300
    assert lines["1.0"].upper == lines["1.150"].upper == 0
    assert lines["1.299"].trusted
    assert lines["1.299"].estimate == pytest.approx(18, rel=0.4)
    assert len(json.dumps(lines.state)) < 3000


def test_any_input_gives_ordered_finite_figures():
    random = np.random.default_rng(3)
    for _ in range(40):
        days = random.choice([0, 1e-4, 0.5, 7, 100, 2000], random.integers(1, 7)).cumsum()
        released = {f"{random.integers(3)}.{place}": day for place, day in enumerate(days)}
        now = days[-1] + random.choice([0, 1e-9, 1, 30, 20_000])
        reports = {
            name: random.choice([day, day - 50, now])
            + random.exponential(random.choice([0, 1, 100]), random.choice([0, 1, 20, 2000]))
            for name, day in released.items()
        }
        for line in release_residuals(released, reports, now).values():
            assert line.estimate is None or 0 <= line.lower <= line.estimate <= line.upper < math.inf
            assert line.reason.endswith(".")
            if factor := line.rate_factor:
                assert 0 <= factor.lower <= factor.estimate <= factor.upper < math.inf


@pytest.mark.parametrize(
    ("released", "reports", "now", "message"),
    [
        ({"1": 0}, {}, math.nan, "now must be a finite number"),
        ({"1": math.inf}, {}, 1, "release day of '1'"),
        ({"1": "2024-01-01"}, {}, 1, "release day of '1'"),
        ({"1": 0}, {"1": [1, math.nan]}, 1, "reports of '1'.*nan"),
        ({"1": 0}, {"1": 3}, 1, "reports of '1'"),
        ({"1": 0}, {"1": "12"}, 1, "reports of '1'"),
        ({"1": 0}, {"1": [[1, 2]]}, 1, "flat sequence"),
        ({"1": 0}, {"1": np.array(["2024-01-01"], "datetime64[s]")}, 1, "datetime64"),
        ([0], {}, 1, "released must be a mapping"),
        ({"1": 1.6e9}, {}, 1.7e9, "must be in days"),
    ],
)
def test_bad_input_is_refused_by_name(released, reports, now, message):
    with pytest.raises(ValueError, match=message):
        release_residuals(released, reports, now)


@pytest.mark.parametrize("days", [-1, math.nan, "soon"])
def test_a_bad_horizon_is_refused(project, days):
    with pytest.raises(ValueError, match="horizon"):
        release_residuals(*project, NOW)["1.5"].forecast(days)
