import numpy as np
import pytest

from benchmarks.support.alarms import days_to_doubt, load_reports, monthly_doubts, share_doubted
from benchmarks.support.simulated import labelled_stream
from estimation.doubt import Doubt, cautious_faults, find_doubts, slice_silence, tracker_silent_since
from tests.shared_data import HISTORIES, needs_shared

YEAR = 365


def random():
    return np.random.default_rng(1)


def runs(*pairs):
    return np.concatenate([np.resize(pattern, days) for pattern, days in pairs])


def reasons(*counts):
    return [doubt.reason for doubt in find_doubts(*counts)]


@pytest.mark.parametrize("others", [0, 1, 5])
def test_labelling_that_stops_is_noticed_within_two_weeks(others):
    chance = random()
    assert np.mean([days_to_doubt(chance, others) <= 14 for _ in range(20)]) >= 0.9


@pytest.mark.parametrize("others", [0, 1, 5])
@pytest.mark.parametrize("days", [120, 2 * YEAR])
@pytest.mark.parametrize("kept", [0, 1 / 3])
def test_a_collapse_stays_doubted_as_long_as_it_lasts(others, days, kept):
    assert share_doubted(1.0, others, np.repeat([1, kept], [YEAR, days]), streams=20) >= 0.95


@pytest.mark.parametrize("others", [0, 1, 5])
def test_steady_projects_are_seldom_doubted(others):
    assert share_doubted(1.0, others, np.ones(500), streams=60) <= 0.05


def test_a_doubt_says_since_when_and_by_how_much():
    (doubt,) = find_doubts(runs((3, 300), (1, 100)), runs((4, 400)))
    assert doubt == Doubt("share_collapsed", since=300, usual=0.75, issues=400, matching=100)
    assert doubt.recent == 0.25


def test_doubt_ends_once_labelling_has_resumed():
    assert reasons(runs((1, 300), (0, 400), (1, 3)), runs((2, 703))) == ["share_collapsed"]
    assert not reasons(runs((1, 300), (0, 400), (1, 30)), runs((2, 730)))


def test_a_wave_of_other_issues_is_no_collapse():
    assert not reasons(runs((1, 400)), runs((2, 340), (9, 60)))


def test_a_question_or_two_among_bugs_are_no_collapse():
    assert not reasons(runs((1, 300), (0, 20)), runs((1, 300), ([1] + [0] * 9, 20)))


@pytest.mark.parametrize("others", [0.3, 1, 2])
def test_bugs_that_truly_dry_up_are_mostly_believed(others):
    chance, bugs = random(), 3 * np.exp(-np.arange(500) / 70)
    streams = [labelled_stream(chance, bugs, others, np.ones(500), dispersion=1) for _ in range(20)]
    believed = [not reasons(f, issues) and (cautious_faults(f, issues) == f).all() for f, issues in streams]
    assert np.mean(believed) >= 0.8


def test_a_true_fall_does_not_excuse_a_later_lapse():
    bugs = runs((5, 300), (1, 200))
    assert not reasons(bugs, bugs + 2)
    assert reasons(np.append(bugs[:-14], [0] * 14), bugs + 2) == ["share_collapsed"]


def test_a_lapse_is_not_excused_when_the_project_later_shrinks():
    assert reasons(runs((3, 400), (0, 700)), runs((6, 520), (3, 580))) == ["share_collapsed"]


def test_a_collapse_stays_doubted_when_growth_makes_up_the_rate():
    assert reasons(runs((3, 300), (1, 100), (4, 500)), runs((4, 400), (16, 500))) == ["share_collapsed"]


def test_a_backlog_of_triage_is_doubted_where_it_is_unusual():
    faults, issues = runs((1, 400)), runs((4, 400))
    assert find_doubts(faults, issues, runs((0, 380), (2, 20))) == [
        Doubt("awaiting_triage", 380, 0.0, 80, 40)
    ]
    assert not reasons(faults, issues, runs((2, 400)))
    assert not reasons(faults, issues, runs((0, 398), (3, 2)))
    assert not reasons(faults, issues, runs((0, 320), (3, 40), (0, 40)))


def test_a_sliver_is_doubted_unless_the_rest_are_known_to_be_something_else():
    faults, issues = runs(([1] + [0] * 49, 400)), runs((1, 400))
    assert find_doubts(faults, issues) == [Doubt("few_counted", 0, 0.08, 400, 8)]
    assert not reasons(faults, issues, None, issues - faults)
    assert not reasons(faults[1:20], issues[1:20])


def test_a_project_that_has_taken_up_labelling_is_no_sliver():
    assert not reasons(runs((0, 2000), (1, 100)), runs((2, 2100)))


@pytest.mark.parametrize("others", [0, 1, 5])
@pytest.mark.parametrize("days", [1, 3, 6, 10, 20, 90])
def test_unlabelling_the_latest_days_is_doubted_or_mostly_put_back(others, days):
    chance, lost = random(), []
    for _ in range(20):
        faults, issues = labelled_stream(chance, 1.0, others, np.ones(400))
        shown = np.append(faults[:-days], [0] * days)
        restored = cautious_faults(shown, issues)
        assert (shown <= restored).all()
        assert (restored <= issues).all()
        lost.append(0 if reasons(shown, issues) else faults[-28:].sum() - restored[-28:].sum())
    assert np.mean(lost) <= 1
    assert max(lost) <= (8 if others else 0)


def test_an_unlabelled_surge_is_put_back_whole():
    assert cautious_faults(runs((1, 300), (0, 5)), runs((4, 300), (13, 5)))[-5:].tolist() == [10] * 5


def test_nothing_is_put_back_where_nothing_is_amiss():
    chance = random()
    streams = [labelled_stream(chance, 1.0, 2, np.ones(400)) for _ in range(60)]
    assert np.mean([(cautious_faults(faults, issues) == faults).all() for faults, issues in streams]) >= 0.7


@pytest.mark.parametrize(
    ("faults", "issues"), [([], []), ([0], [0]), ([0], [5]), ([0, 1], [0, 3]), ([1, 0], [1, 1])]
)
def test_the_shortest_series_do_no_harm(faults, issues):
    assert not reasons(faults, issues, np.subtract(issues, faults))
    assert len(cautious_faults(faults, issues)) == len(faults)


@needs_shared
def test_a_real_lapse_is_doubted_from_when_it_shows():
    doubted = dict(monthly_doubts(load_reports(HISTORIES / "bitcoin-core__gui")))
    assert not any(is_doubted for date, is_doubted in doubted.items() if date < "2023")
    assert all(is_doubted for date, is_doubted in doubted.items() if date > "2024")


@pytest.mark.parametrize("others", [0, 1])
def test_a_wave_of_duplicates_neither_raises_a_doubt_nor_is_put_back(others):
    chance, wave, changed, put_back = random(), runs((0, 393), (4, 7)), 0, []
    for _ in range(30):
        faults, issues = labelled_stream(chance, 1.0, others, np.ones(400))
        changed += reasons(faults, issues + wave, None, wave) != reasons(faults, issues)
        put_back.append(
            (cautious_faults(faults, issues + wave, wave) - cautious_faults(faults, issues))[-7:].sum()
        )
    assert changed <= 1
    assert np.mean(put_back) <= 0.05 * wave.sum()
    assert max(put_back) < wave.sum() / 2


def test_an_old_change_is_no_doubt_unless_it_left_a_sliver():
    issues = runs((10, 2000))
    assert reasons(runs((9, 1600), (3, 400)), issues) == ["share_collapsed"]
    assert not reasons(runs((9, 600), (3, 1400)), issues)
    assert reasons(runs((9, 600), (1, 1400)), issues) == ["share_collapsed"]


def test_other_issues_that_rose_long_ago_are_no_doubt_however_the_bugs_wander():
    chance, others = random(), runs((0.1, 400), (2, 600))
    assert sum(bool(reasons(*labelled_stream(chance, 0.4, others, np.ones(1000)))) for _ in range(30)) <= 2


@pytest.mark.parametrize("kept", [0, 1 / 3])
def test_a_check_ends_the_doubt_for_good(kept):
    chance, doubted = random(), 0
    for _ in range(8):
        faults, issues = labelled_stream(chance, 1.0, 1, np.repeat([1, kept], [YEAR, 400]))
        day = next(day for day in range(YEAR, 700, 3) if reasons(faults[: day + 1], issues[: day + 1]))
        assert not find_doubts(faults[: day + 1], issues[: day + 1], checked=day)
        doubted += any(find_doubts(faults[:end], issues[:end], checked=day) for end in (day + 30, 765))
    assert doubted <= 1


@pytest.mark.parametrize("checked", [100, 310, 399])
def test_a_check_excuses_no_later_change(checked):
    doubt, *_ = find_doubts(runs((6, 300), (2, 100), (0, 30)), runs((8, 430)), checked=checked)
    assert doubt.since == (300 if checked == 100 else 400)


@pytest.mark.parametrize(("gap", "silence"), [(9, 300), (30, 1100), (90, 1500)])
def test_a_quiet_slices_whole_silence_is_judged(gap, silence):
    counts = runs(([1] + [0] * (gap - 1), 1800), (0, silence))
    assert slice_silence(counts, runs((2, len(counts))))
    assert not slice_silence(counts, runs((2, len(counts))), checked=len(counts) - 1)
    assert not slice_silence(counts[: 1800 + 4 * gap], runs((2, 1800 + 4 * gap)))


def test_a_tracker_that_stops_dead_is_doubted_and_one_that_fades_or_had_a_burst_is_not():
    assert tracker_silent_since(runs((2, 400), (0, 14))) == 399
    assert tracker_silent_since(runs(([1] + [0] * 9, 400), (0, 300)))
    assert tracker_silent_since(runs((2, 400), (0, 60)), checked=399)
    assert not tracker_silent_since(runs((2, 400), (0, 60)), checked=414)
    assert not tracker_silent_since(runs(([1] + [0] * 9, 400), (50, 2), (0, 40)))
    chance, fading = random(), 10 * np.exp(-np.arange(300) / 30)
    assert sum(bool(tracker_silent_since(chance.poisson(fading))) for _ in range(30)) <= 2
