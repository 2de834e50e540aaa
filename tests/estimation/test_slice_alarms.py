import numpy as np
import pytest

from benchmarks.support.alarms import slices_false_alarms_a_year, whole_of
from benchmarks.support.simulated import component_streams
from estimation import FaultData
from estimation.alarm import Group, current_suspects, drop_episodes, episode_suspects, slice_episodes


def runs(*pairs):
    return np.concatenate([np.resize(pattern, days) for pattern, days in pairs])


def suspects_now(counts, kind="component", rest=0):
    counts = np.array(counts)
    data = FaultData(np.arange(1, counts.shape[1] + 1), counts.sum(axis=0) + rest)
    own = slice_episodes(data, counts) if kind == "component" else [()] * len(counts)
    groups = [Group(kind, str(row), counts[row], own[row]) for row in range(len(counts))]
    return current_suspects(data, drop_episodes(data), groups)


def names(*arguments, **options):
    return [suspect.name for suspect in suspects_now(*arguments, **options)]


def risen(rates, factors, days, streams):
    random = np.random.default_rng(1)
    means = np.outer(rates, np.ones(300 + days))
    means[:, 300:] *= np.array(factors)[:, None]
    return [component_streams(random, means) for _ in range(streams)]


def test_all_slices_share_one_budget_of_false_alarms():
    assert slices_false_alarms_a_year(10, 0.2, "normal", streams=20) <= 1.15
    low, high = (slices_false_alarms_a_year(21, 0.2, level, streams=4) for level in ("low", "high"))
    assert low < 0.6 < 2 < high


def test_a_fivefold_rise_in_one_of_ten_is_named():
    named = [names(counts) for counts in risen([0.2] * 10, [5] + [1] * 9, days=21, streams=60)]
    assert named.count(["0"]) >= 36
    assert named.count(["0"]) + named.count([]) >= 57


@pytest.mark.parametrize(("rates", "factor"), [([0.2] * 10, 2), ([0.2] * 10, 5), ([1.4, 0.2, 0.2, 0.2], 3)])
def test_a_rise_in_all_names_nobody(rates, factor):
    assert (
        sum(bool(names(counts)) for counts in risen(rates, [factor] * len(rates), days=14, streams=40)) <= 4
    )


def test_a_slice_has_episodes_of_its_own_at_the_days_of_the_whole():
    counts = np.array([runs((1, 2000), (6, 10)), runs((30, 2010)), runs((0, 2010))])
    (drop,), others, empty = slice_episodes(whole_of(counts), counts)
    assert (drop.onset, drop.cleared, drop.end, drop.observed) == (2000, None, 2010, 60)
    assert drop.expected == pytest.approx(10, rel=0.05)
    assert not others
    assert not empty
    assert not drop_episodes(whole_of(counts))
    (suspect,) = suspects_now(counts)
    assert (suspect.name, suspect.onset, suspect.observed) == ("0", 2000, 60)
    assert (suspect.expected, suspect.share) == pytest.approx((10, 1), rel=0.05)


@pytest.mark.parametrize("strays", [0, 2, 6])
@pytest.mark.parametrize("days", [15, 60])
def test_a_label_that_comes_into_use_is_no_rise(strays, days):
    label = runs((0, 300), (2, days))
    label[20 : 20 + 40 * strays : 40] = 1
    assert slice_episodes(FaultData(np.arange(1, len(label) + 1), [3] * len(label)), [label]) == [[]]


def test_a_slices_alarm_is_about_the_last_weeks_and_ends_with_its_rise():
    counts = np.array([runs(([1] + [0] * 29, 300), (1, 20), ([1] + [0] * 9, 60)), runs((1, 380))])
    (drop,), _ = slice_episodes(whole_of(counts), counts)
    assert 300 <= drop.onset <= drop.raised < 315
    assert 320 < drop.cleared <= 320 + 14


def test_a_slow_creep_in_a_quiet_slice_never_raises_an_alarm_that_began_months_ago():
    random = np.random.default_rng(3)
    rates = np.outer([0.03] * 4, np.repeat([1, 6], [400, 330]))
    streams = [component_streams(random, rates) for _ in range(15)]
    drops = [
        drop
        for counts in streams
        for row in slice_episodes(whole_of(counts), counts, "high", 730)
        for drop in row
    ]
    assert len(drops) > 10
    assert max(drop.raised - drop.onset for drop in drops) <= 28


def test_a_burst_in_a_slice_today_is_caught_today():
    counts = np.array([runs(([1, 0, 0, 0, 0], 300), (12, 1)), runs((20, 300), (0, 1))])
    data = FaultData(np.append(np.arange(1, 301), 300.01), counts.sum(axis=0))
    assert [[drop.raised for drop in drops] for drops in slice_episodes(data, counts)] == [[300], []]


def test_a_burst_in_a_component_never_seen_before_is_named():
    assert names([runs((0, 300), (30, 1)), runs((2, 301))]) == ["0"]


def test_a_bot_is_named():
    assert names([runs((0, 300), (100, 2))], kind="bot", rest=1) == ["0"]


def test_a_release_line_that_brings_more_reports_is_named():
    assert names([runs((2, 310)), runs((0, 300), (6, 10))], kind="release", rest=1) == ["1"]


@pytest.mark.parametrize("released", [300, 280, 200])
def test_a_release_line_that_takes_over_is_not_named(released):
    old, new = runs((4, released), (0, 310 - released)), runs((0, released), (4, 310 - released))
    assert not names([old, new], kind="release", rest=runs((0, 300), (7, 10)))
    rise = runs((1, 300), (3, 10))
    assert not names([old * rise, new * rise], kind="release", rest=rise)


def test_of_overlapping_groups_the_narrowest_is_named_and_each_kind_has_its_own():
    narrow = runs((1, 300), (9, 10), (1, 60))
    data = FaultData(np.arange(1, 371), narrow + 3)
    groups = [
        Group("component", "wide", narrow + 1),
        Group("component", "narrow", narrow),
        Group("bot", "b", narrow),
    ]
    (drop,) = drop_episodes(data)
    assert [suspect.name for suspect in episode_suspects(data, drop, groups)] == ["narrow", "b"]
    assert not current_suspects(data, [drop], groups)


def test_no_slices_and_short_series_have_no_episodes():
    data = FaultData([1, 2], [1, 50])
    assert slice_episodes(data, []) == []
    assert slice_episodes(data, [[1, 50]]) == [[]]


def test_slices_of_another_length_are_refused():
    with pytest.raises(ValueError, match="each of 2 days, not 3"):
        slice_episodes(FaultData([1, 2], [1, 1]), [[1, 1, 1]])
