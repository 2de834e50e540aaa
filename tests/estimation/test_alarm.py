import numpy as np
import pytest

from benchmarks.support.alarms import (
    false_alarms_a_year,
    median_delay,
    share_of_releases_alarmed,
    share_raised_again,
)
from benchmarks.support.simulated import by_week, steady_stream, with_exact_times
from estimation import FaultData, drop_signal
from estimation.alarm import drop_episodes, further_rise, usual_rise


def stream(rates, days, seed=1):
    rates = np.repeat(rates, days)
    return steady_stream(np.random.default_rng(seed), rates, len(rates))


def daily(*runs):
    counts = np.concatenate(runs)
    return FaultData(np.arange(1, len(counts) + 1), counts)


def with_today(data, elapsed, faults):
    return FaultData(np.append(data.time, data.end + elapsed), np.append(data.faults, faults))


@pytest.mark.parametrize(("rate", "most_days"), [(0.2, 30), (1, 10), (5, 4)])
def test_false_alarms_are_rare_and_a_tripling_is_caught(rate, most_days):
    assert false_alarms_a_year(rate, "normal", streams=25) <= 1
    assert median_delay(rate, "normal", streams=80) <= most_days


def test_higher_sensitivity_raises_more_alarms():
    low, normal, high = (false_alarms_a_year(1, level, streams=15) for level in ("low", "normal", "high"))
    assert low < normal < high


def test_an_unknown_sensitivity_is_refused():
    with pytest.raises(ValueError, match="low, normal, high, not 'max'"):
        drop_signal(daily([1, 2]), "max")


def test_a_surge_is_one_alarm_that_tells_its_start_and_size():
    (drop,) = drop_episodes(daily([4] * 200, [12] * 30, [4] * 100))
    assert drop.onset == 200 <= drop.raised <= 204
    assert 230 <= drop.cleared <= 237
    assert drop.ratio == pytest.approx(3, rel=0.05)


def test_the_ratio_runs_to_now_while_the_alarm_is_on_and_covers_the_rise_afterwards():
    data = daily([4] * 200, [40], [4] * 30)
    assert drop_episodes(data.head(204))[0].ratio == pytest.approx((40 + 3 * 4) / 16, rel=0.05)
    assert drop_episodes(data)[0].ratio == pytest.approx(10, rel=0.05)


def test_a_noisy_surge_seldom_flaps():
    runs = [drop_episodes(stream([1, 3, 1], [200, 30, 20], seed)) for seed in range(80)]
    alarms = np.array([sum(drop.raised >= 200 for drop in run) for run in runs])
    assert (alarms == 1).mean() >= 0.85
    assert (alarms > 1).mean() <= 0.08


def test_a_lasting_shift_becomes_the_new_usual():
    (drop,) = drop_episodes(daily([4] * 200, [12] * 300))
    assert 242 <= drop.cleared <= 270


def test_a_burst_in_a_quiet_project_clears_after_three_silent_weeks():
    (drop,) = drop_episodes(daily(*[[1] + [0] * 49] * 8, [9], [0] * 100))
    assert (drop.raised, drop.cleared) == (400, 421)


def test_a_flood_does_not_deafen_the_alarm():
    drops = drop_episodes(daily([2] * 200, [500], [2] * 30, [7] * 20))
    assert [drop.onset for drop in drops] == [200, 231]


def test_a_fall_raises_nothing():
    assert not drop_signal(daily([10] * 200, [3] * 100, [0] * 100)).any()


def test_busy_weekdays_are_not_a_rise():
    assert not drop_signal(daily(*[[150, 100, 100, 100, 80, 5, 5]] * 60))[56:].any()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("elapsed", [0.001, 0.5])
def test_a_burst_today_raises_the_alarm_today(seed, elapsed):
    assert drop_signal(with_today(stream([1], [200], seed), elapsed, 30))[-1]


def test_two_bugs_just_after_midnight_raise_nothing():
    pasts = [past for seed in range(100) if not drop_signal(past := stream([1], [120], seed))[-1]]
    assert not any(drop_signal(with_today(past, 0.001, 2))[-1] for past in pasts)


def test_a_quiet_morning_does_not_clear_the_alarm():
    data = daily([4] * 200, [12] * 10, [4] * 30)
    (drop,) = drop_episodes(data)
    assert drop_signal(with_today(data.head(drop.cleared), 0.9, 0))[-1]


def forms(data):
    weekly = by_week(data)
    starts = np.unique(np.append(0, np.random.default_rng(1).integers(len(data), size=90)))
    return {
        "daily": data,
        "weeks": weekly,
        "weeks in days": FaultData(weekly.time * 7, weekly.faults),
        "uneven": FaultData(np.append(starts[1:], data.end), np.add.reduceat(data.faults, starts)),
        "exact": with_exact_times(np.random.default_rng(1), data),
    }


FORMS = forms(stream([0.5, 3, 0.5], [210, 28, 112]))


@pytest.mark.parametrize("form", FORMS)
def test_a_surge_is_caught_and_cleared_in_any_form(form):
    data = FORMS[form]
    signal, days = drop_signal(data), data.time / data.end * 350
    assert signal[(days > 210) & (days <= 245)].any()
    assert not signal[-1]


@pytest.mark.parametrize("form", FORMS)
def test_each_interval_is_judged_from_its_past_alone(form):
    data = FORMS[form]
    signal = drop_signal(data)
    for size in range(1, len(data), 5):
        assert (drop_signal(data.head(size)) == signal[:size]).all()


def test_tied_failure_times_give_a_finite_ratio():
    time = np.concatenate([np.arange(1, 60), [75] * 20])
    (drop,) = drop_episodes(FaultData(time, 0 * time, 0 * time + 1))
    assert 1 < drop.ratio < 100


def test_an_episode_counts_its_faults_against_those_expected():
    (drop,) = drop_episodes(daily([4] * 200, [12] * 10))
    assert (drop.onset, drop.end, drop.observed) == (200, 210, 120)
    assert drop.expected == pytest.approx(40, rel=0.02)


@pytest.mark.parametrize("first", [0, 5, 13, 14, 100])
@pytest.mark.parametrize("flood", [[2000], [10**6], [700, 900, 400]])
def test_no_flood_leaves_the_alarm_on_or_deaf(first, flood):
    counts = stream([0.3], [400]).faults.copy()
    counts[first : first + len(flood)] = flood
    drops = drop_episodes(daily(counts, [4] * 10))
    assert all(drop.observed > drop.expected for drop in drops)
    assert all(drop.cleared - drop.raised <= 60 for drop in drops[:-1])
    assert drops[-1].raised >= 400


def test_an_alarm_with_no_excess_left_clears():
    # An import too long to be told from the usual rate makes the counts look wildly dispersed.
    drops = drop_episodes(daily([2000] * 6, stream([0.3], [400]).faults))
    assert all(drop.cleared and drop.observed > drop.expected for drop in drops)


@pytest.mark.parametrize("variance", [2, 6])
def test_an_episode_expects_about_the_true_rate_however_clustered_the_reports(variance):
    random = np.random.default_rng(4)
    pasts = [steady_stream(random, 3, 350, variance).faults for _ in range(20)]
    drops = [drop_episodes(daily(past, [30] * 7))[-1] for past in pasts]
    assert np.mean([one.expected / (one.end - one.onset) for one in drops]) == pytest.approx(3, rel=0.15)


def test_a_very_long_series_does_not_overflow():
    weeks = FaultData(np.arange(1, 10_011) * 7, [30] * 10_000 + [120] * 10)
    assert [drop.onset for drop in drop_episodes(weeks)] == [10_000]


def test_the_rise_of_every_release_is_expected_and_a_greater_one_is_not():
    assert share_of_releases_alarmed(1, 6, last=1, streams=8, told=False) == 1
    assert share_of_releases_alarmed(1, 6, last=1, streams=16) <= 0.2
    assert share_of_releases_alarmed(1, 6, last=3, streams=8) == 1


@pytest.mark.parametrize("earlier", [[9], [9, 1], [1, 1, 9, 1], [1, 9, 1, 1, 1, 9]])
def test_bad_releases_among_calm_ones_excuse_nothing(earlier):
    data = daily([1] * 60, *([rate] * 14 + [1] * 56 for rate in earlier), [9] * 7)
    rise = usual_rise(data.faults, [60 + 70 * np.arange(len(earlier) + 1)])
    assert drop_episodes(data, rise=rise)[-1].onset == len(data) - 7


def test_a_rise_between_releases_is_not_excused_and_each_day_is_judged_from_its_past():
    data, released = daily([1] * 60, ([8] * 14 + [1] * 86) * 4, [8] * 7), [[60, 160, 260, 360]]
    rise = usual_rise(data.faults, released)
    assert [drop.onset for drop in drop_episodes(data, rise=rise)] == [60, 160, 460]
    assert all((usual_rise(data.faults[:days], released) == rise[:days]).all() for days in (50, 261, 365))


def test_a_further_rise_is_found_and_a_level_one_seldom_has_any():
    data = daily([1] * 100, [5] * 10, [15] * 5, [5] * 10)
    again = further_rise(data, drop_episodes(data)[0])
    assert (again.onset, again.cleared, again.observed) == (110, None, 125)
    assert again.expected == pytest.approx(15, rel=0.05)
    assert share_raised_again(1, 1, streams=30) <= 0.1 <= 0.8 <= share_raised_again(1, 3, streams=20)
