import json
import pickle

import numpy as np
import pytest

from benchmarks.support.changes import simulate
from estimation import latent_faults
from estimation.latent import LatentScore, backtest_latent, by_release, em, next_release, on_their_days
from estimation.latent.changes import Changes

NOW, LAST_RELEASE = 1780.0, 1680.0


@pytest.fixture(scope="module")
def history():
    return simulate(1)


@pytest.fixture(scope="module")
def model(history):
    return history.model(NOW)


def figures(model, since=LAST_RELEASE):
    return [*model.latent(), *model.latent(since)]


def test_simulated_fixes_come_as_forecast():
    rows = []
    for seed in range(25):
        history = simulate(seed)
        model, whole = history.model(NOW), Changes.checked(*history[:4], now=NOW + 365)
        assert model.doubt is None
        assert model.fit.converged
        rows.append(
            [[*model.latent(since), whole.fixed_within(365, NOW, since)] for since in (None, LAST_RELEASE)]
        )
    estimate, lower, upper, actual = np.array(rows).T
    assert estimate.sum(axis=1) == pytest.approx(actual.sum(axis=1), rel=0.15)
    assert ((lower <= actual) & (actual <= upper)).mean() >= 0.88
    assert (upper <= 3 * actual + 10).mean() >= 0.95


def test_the_forecast_follows_a_pace_of_fixing_that_has_halved():
    history = simulate(2, changes_a_day=5)
    missed = (history.landed > NOW - 300) & (np.arange(len(history.landed)) % 2 == 0)
    slower = history._replace(origin=np.where(missed, -1, history.origin))
    assert 0.45 < slower.model(NOW).latent().estimate / history.model(NOW).latent().estimate < 0.75


def test_the_score_and_information_are_the_slopes_of_the_posterior(model):
    table, parameters = em._Table(model.changes, model.fit.design), model.fit.parameters
    direction = np.random.default_rng(0).normal(size=len(parameters))
    direction[model.fit.design.delay][:2] = 0  # The information leaves out the curvature of the curve itself.
    away = parameters + 0.05 * direction
    below, at, above = (table.at(away + step * direction) for step in (-1e-4, 0, 1e-4))
    score, information, _ = table.score(at)
    assert score @ direction == pytest.approx((above.log_posterior - below.log_posterior) / 2e-4, rel=1e-4)
    bend = (table.score(below)[0] - table.score(above)[0]) / 2e-4
    assert information[2:-12] @ direction == pytest.approx(bend[2:-12], rel=1e-3, abs=1e-3)


def test_the_clock_may_start_anywhere(history, model):
    shift = 20_000.25
    moved = history._replace(landed=history.landed + shift, released=np.add(history.released, shift))
    assert figures(moved.model(NOW + shift), LAST_RELEASE + shift) == pytest.approx(figures(model), rel=1e-6)


def test_nothing_after_now_counts(history, model):
    known = history.landed <= NOW
    cut = latent_faults(history.landed[known], history.added[known], history.origin[known], [], NOW)
    assert figures(cut) == figures(model)
    assert figures(history.model().at(NOW)) == pytest.approx(figures(model), rel=2e-3)


def test_a_warm_start_saves_steps_and_changes_nothing(history, model):
    stored = json.loads(json.dumps(history.model(NOW - 1).warm_start))
    warm = history.model(NOW, previous=stored)
    assert figures(warm) == pytest.approx(figures(model), rel=2e-3)
    assert warm.fit.iterations < model.fit.iterations
    for unsuitable in ([1.0, 2.0], [np.nan] * len(stored), [500.0] * len(stored), simulate(9).model()):
        assert figures(history.model(NOW, previous=unsuitable)) == pytest.approx(figures(model), rel=2e-3)


def test_a_model_can_pass_between_processes(model):
    assert figures(pickle.loads(pickle.dumps(model))) == figures(model)


def test_parts_add_up(model):
    whole = model.latent().estimate
    released = sum(release.latent.estimate for release in by_release(model))
    assert released + model.latent(LAST_RELEASE).estimate == pytest.approx(whole)
    assert model.forecast(100).mean + model.forecast(265, after=100).mean == pytest.approx(whole)
    assert model.forecast(0).reliability == model.forecast(365, since=NOW).reliability == 1


def test_the_curves_end_at_the_fixes_and_the_latent_faults(model):
    points = model.curves(12)
    assert points[-1] == (NOW, len(model.changes.fixes), len(model.changes.fixes), model.latent())
    assert all(point.found >= point.fixed for point in points)
    assert (
        np.diff([(point.fixed, point.found, point.latent.estimate) for point in points], axis=0) >= 0
    ).all()


def test_the_riskiest_changes_get_fixes_as_often_as_said():
    said = came = 0
    for seed in range(10):
        history = simulate(seed)
        riskiest = history.model(NOW).riskiest(LAST_RELEASE)
        assert [one.chance for one in riskiest] == sorted((one.chance for one in riskiest), reverse=True)
        assert all(history.landed[one.change] > LAST_RELEASE for one in riskiest)
        fixed = history.origin[(history.landed > NOW) & (history.landed <= NOW + 365)]
        said += sum(one.chance for one in riskiest)
        came += sum(one.change in fixed for one in riskiest)
    assert said > 30
    assert came == pytest.approx(said, rel=0.3)


def test_a_freeze_lasts_until_the_limit_is_met(model):
    upper = model.latent().upper
    days = model.freeze_days(upper * 0.7)
    assert (
        model.forecast(after=days).quantile(0.95)
        <= upper * 0.7
        < model.forecast(after=days - 1).quantile(0.95)
    )
    assert model.freeze_days(upper) == 0
    assert model.freeze_days(1) is None


@pytest.mark.parametrize(("size", "is_above"), [(1, False), (4, True), (10, True)])
def test_only_a_much_larger_release_is_clearly_above(size, is_above):
    for seed in range(3):
        history = simulate(seed, size=lambda day: np.where(day > LAST_RELEASE, size, 1))
        assert next_release(history.model(NOW)).is_clearly_above is is_above


def test_earlier_releases_are_as_they_stood_on_their_days(history, model):
    earlier = on_their_days(model)
    assert [release.day for release in earlier] == [1200, 1320, 1440, 1560, 1680]
    assert earlier[0].latent == pytest.approx(history.model(1200).latent(1080), rel=2e-3)


def test_too_few_earlier_releases_allow_no_comparison(history):
    assert next_release(history._replace(released=[1560, 1680]).model(NOW)).is_clearly_above is None
    assert next_release(history._replace(released=[]).model(NOW)).is_clearly_above is None


def test_a_backtest_replays_releases_or_else_quarters(history):
    rows = backtest_latent(history.model(NOW), most=3)
    assert [(row.day, row.subject) for row in rows[-2:]] == [(1320, "all"), (1320, "release")]
    fixes = history.origin[(history.landed > 1320) & (history.landed <= 1320 + 365) & (history.origin >= 0)]
    assert rows[-1].actual == ((history.landed[fixes] > 1200) & (history.landed[fixes] <= 1320)).sum()
    assert LatentScore.of(rows).estimates == 6
    quarters = backtest_latent(history._replace(released=[]).model(NOW), most=2)
    assert [(row.day, row.subject) for row in quarters] == [(NOW - 456, "all"), (NOW - 365, "all")]
    assert LatentScore.of(backtest_latent(history.model(600))) is None


@pytest.mark.parametrize("seed", range(30))
def test_odd_histories_give_finite_figures(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.choice([0, 1, 2, 30, 800]))
    landed = np.sort(rng.choice(rng.uniform(0, rng.choice([0, 5, 3000]), rng.choice([1, 3, 500])), count))
    added = rng.choice([0, 1, 50, 10**7], count, p=rng.dirichlet([0.3] * 4))
    earlier = np.minimum(rng.choice([0, count]), np.arange(count) - 1)
    origin = np.where(rng.random(count) < rng.choice([0, 0.3, 1]), earlier, -1)
    model = latent_faults(landed, added, origin, [1, 2], landed.max(initial=0) + rng.choice([0, 2000]))
    estimate, lower, upper = model.latent()
    assert 0 <= lower <= upper
    assert np.isfinite(estimate)
    assert len(model.curves(3)) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"added": [1, 2]}, "a value for each change, but have 3, 2 and 3"),
        ({"landed": [0, 5, 4]}, "landed must be in order of time, but is 4 at index 2"),
        ({"landed": [0, np.nan, 4]}, "landed must be finite"),
        (
            {"landed": np.array([0, 1, 2], dtype="datetime64[D]")},
            "landed must be a flat list of plain numbers",
        ),
        ({"added": [1, -2, 3]}, "added must not be negative"),
        ({"origin": [-1, 1, 0]}, "origin must be the index of an earlier change"),
        ({"origin": [-1, 0.5, 0]}, "origin must be the index of an earlier change"),
        ({"released": ["v1.0"]}, "released must be a list of numbers"),
        ({"now": None}, "now must be a finite number"),
        ({"now": 1.7e9}, "times must be in days"),
    ],
)
def test_bad_histories_are_refused(arguments, message):
    good = {"landed": [0, 1.5, 9], "added": [120, 40, 2], "origin": [-1, -1, 0], "released": [5], "now": 10}
    with pytest.raises(ValueError, match=message):
        latent_faults(**good | arguments)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda model: model.forecast(-1), "days must lie between"),
        (lambda model: model.forecast(365, since=np.nan), "since must be a finite number"),
        (lambda model: model.forecast(365, since=9, until=3), "must not be after until"),
        (lambda model: model.freeze_days(-1), "limit must not be negative"),
        (lambda model: model.at(NOW + 1), "must not be after now"),
    ],
)
def test_bad_questions_are_refused(model, ask, message):
    with pytest.raises(ValueError, match=message):
        ask(model)


def test_years_without_work_do_not_pass_for_years_without_faults(history, model):
    asleep = history._replace(landed=history.landed + 700 * (history.landed > NOW - 10))
    woken = asleep.model(NOW + 700)
    assert woken.doubt is None
    assert woken.latent().upper > model.latent().estimate / 2
    assert woken.latent().estimate > model.latent().estimate / 4
