import numpy as np
import pytest

from benchmarks.support.alarms import load_reports
from benchmarks.support.simulated import steady_stream
from estimation import FaultData, drop_signal
from estimation.floods import Flood, find_floods, without_days
from estimation.trend import trend
from tests.shared_data import HISTORIES, needs_shared

DAYS = 300
MINUTE = 1 / 1440


def usual(rate=1.0):
    return steady_stream(np.random.default_rng(1), rate, DAYS).faults.copy()


def flooded(first, sizes, rate=1.0):
    counts = usual(rate)
    counts[first : first + len(sizes)] += sizes
    return counts


def opened(counts, packed=(), within=MINUTE):
    """Times over the whole of each day, but within that span on the packed days."""
    days = np.repeat(np.arange(len(counts)), counts)
    chance = np.random.default_rng(2).random(len(days))
    return days + np.where(np.isin(days, packed), 0.1 + within * chance, chance)


def spans(floods):
    return [(flood.first, flood.end, flood.is_import) for flood in floods]


@pytest.mark.parametrize("first", [0, 3, 150, 280])
@pytest.mark.parametrize("sizes", [[120], [2000], [300, 300, 80], [400, 0, 0, 400], [300, 9], [200] * 6])
@pytest.mark.parametrize("has_times", [False, True])
def test_an_import_is_found_and_bends_nothing(first, sizes, has_times):
    counts = flooded(first, sizes)
    floods = find_floods(
        counts, times=opened(counts, range(first, first + len(sizes))) if has_times else None
    )
    assert spans(floods) == [(first, first + len(sizes), True)]
    cleaned, plain = (
        FaultData(range(1, DAYS + 1), c) for c in (without_days(counts, floods[0].days), usual())
    )
    assert abs(cleaned.total - plain.total) <= 6
    assert trend(cleaned).state == trend(plain).state
    assert not drop_signal(cleaned)[first : first + 10].any()


def test_two_imports_close_together_are_both_found():
    assert spans(find_floods(flooded(100, [150] + [0] * 7 + [3000]))) == [(100, 101, True), (108, 109, True)]


def test_a_small_import_is_found_only_where_it_opens_the_tracker():
    assert spans(find_floods([0] * 90 + [50] + [1] * 90)) == [(90, 91, True)]
    assert not find_floods([1] * 90 + [50] + [1] * 90)


def test_imported_faults_are_found_among_many_other_issues():
    faults = flooded(100, [200])
    assert spans(find_floods(faults, faults + 100)) == [(100, 101, True)]


@pytest.mark.parametrize("first", [100, DAYS - 5, DAYS - 1])
@pytest.mark.parametrize("within", [MINUTE, 0.8])
def test_a_burst_of_fifty_is_no_flood(first, within):
    counts = flooded(first, [50])
    assert not find_floods(counts, times=opened(counts, [first], within))


@pytest.mark.parametrize("sizes", [[150, 60, 25, 10, 5, 3], [400, 100, 40, 14, 10]])
def test_a_bad_release_that_ebbs_is_no_flood(sizes):
    counts = flooded(100, sizes)
    assert not find_floods(counts)
    assert not find_floods(counts, times=opened(counts))


def test_the_times_tell_a_bad_day_from_an_import():
    counts = flooded(100, [150])
    assert not find_floods(counts, times=opened(counts))
    assert find_floods(counts, times=opened(counts, [100], within=0))


def test_a_lasting_rise_is_no_flood():
    assert not find_floods([1] * 100 + [150] * 100)


@pytest.mark.parametrize("age", [1, 5, 14])
@pytest.mark.parametrize("counted", [True, False])
def test_a_recent_flood_is_never_taken_for_an_import_for_its_times_alone(age, counted):
    issues = flooded(DAYS - age, [500])
    (flood,) = find_floods(issues if counted else usual(), issues, opened(issues, [DAYS - age]))
    assert not flood.is_import


def test_a_whole_tracker_that_arrives_within_minutes_is_an_import_after_three_days():
    faults, issues = flooded(DAYS - 4, [200]), flooded(DAYS - 4, [500])
    assert find_floods(faults, issues, opened(issues, [DAYS - 4])) == [
        Flood(DAYS - 4, DAYS - 3, faults[-4], issues[-4], is_import=True)
    ]


def test_days_left_out_are_not_quiet_days():
    counts = np.resize([1, 0, 0], 120)
    assert without_days(counts, range(90, 120))[90:].sum() == pytest.approx(10, abs=2)
    assert without_days([4] * 20 + [0], [20, 99, -1], last_width=0.5).tolist() == [4] * 20 + [2]
    assert without_days([0] * 20 + [500] + [4] * 20, [20])[20] == 4


def test_rows_are_filled_in_apart():
    assert without_days([[1, 9, 1], [3, 9, 3]], [1]).tolist() == [[1, 1, 1], [3, 3, 3]]


@pytest.mark.parametrize("counts", [[], [0], [500], [500, 500]])
def test_the_shortest_series_do_no_harm(counts):
    assert not any(flood.is_import for flood in find_floods(counts, times=[]))
    assert not without_days(counts, range(len(counts))).any()


@pytest.mark.parametrize(
    ("issues", "message"), [([1], "each of 2 days, not 1"), ([1, -1], "from 0 up"), ([1, np.nan], "whole")]
)
def test_bad_counts_are_refused(issues, message):
    with pytest.raises(ValueError, match=message):
        find_floods([0, 0], issues)


@needs_shared
def test_the_worst_real_days_are_no_floods():
    reports = load_reports(HISTORIES / "microsoft__PowerToys")
    assert not reports.floods
    assert not find_floods(reports.as_counted(reports.issues))
