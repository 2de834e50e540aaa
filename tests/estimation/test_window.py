import numpy as np
import pytest

from estimation import FaultData
from estimation.window import auto_window


def daily(counts):
    return FaultData(np.arange(1, len(counts) + 1), counts)


def test_the_window_is_the_current_release_line():
    assert auto_window(daily([1] * 600), [400, 100]) == 400


def test_it_reaches_back_for_enough_days():
    assert auto_window(daily([9] * 600), [100, 400, 550]) == 400


def test_it_reaches_back_for_enough_faults():
    assert auto_window(daily([1] * 420 + [0] * 180), [100, 400]) == 100


@pytest.mark.parametrize("lines", [[], [590], [-5, 600, 9000]])
def test_with_no_usable_release_a_short_history_is_taken_whole(lines):
    assert auto_window(daily([1] * 600), lines) == 0


@pytest.mark.parametrize("lines", [[], [100]])
def test_a_long_history_is_cut_to_three_years_in_steps_of_four_weeks(lines):
    firsts = {days: auto_window(daily([1] * days), lines) for days in range(4000, 4056)}
    assert all(1096 <= days - first < 1096 + 28 for days, first in firsts.items())
    assert len(set(firsts.values())) == 3


def test_a_quiet_repository_keeps_a_hundred_faults():
    data = daily([1] * 500 + [0] * 3000)
    assert 100 <= data.since(auto_window(data, [])).total < 128


def test_failures_at_time_zero_stay_in_the_window():
    assert auto_window(FaultData([0, 0, 5], [0, 0, 0], [1, 1, 1]), []) == 0
