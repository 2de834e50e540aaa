import numpy as np
import pytest

from estimation import FaultData
from estimation.window import auto_window, starts_release_line

FIRST_OF_A_LINE = """
    v1.2.0 1.2 V2.0 0.10.0 v.1.2.0 1.2.0.0 pkg@1.2.0 @acme/ui@3.0.0 cli/v1.4.0 release-1.2.0 go1.21 go1.21.0
    curl-8_5_0 REL_16_0 log4j-2.1.0 k8s-v1.30.0 v8-1.2.0 5.3.0.RELEASE 6.0.0.Final v1.2.0+build.5 2024.1
"""
OTHER_TAGS = """
    v0.9.1 v1.2.3 1.2.10 v1.0.1 go1.21.3 release-1.2.3 curl-8_5_1 v1_2_3 1.4.0.3 v1.0.0rc1 2.0.0-beta.1
    v4.3.dev 0.10.0-rc v2.0.0-alpha.1.0 nightly-2024.1 beta-1.2.0 latest 2024-01-15 20240115.0
"""


def daily(counts):
    return FaultData(np.arange(1, len(counts) + 1), counts)


@pytest.mark.parametrize("tag", FIRST_OF_A_LINE.split())
def test_tags_that_start_a_line(tag):
    assert starts_release_line(tag)


@pytest.mark.parametrize("tag", [*OTHER_TAGS.split(), "", "a-" * 5000], ids=lambda tag: tag[:20])
def test_tags_that_do_not(tag):
    assert not starts_release_line(tag)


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
