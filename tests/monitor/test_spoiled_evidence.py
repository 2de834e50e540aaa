"""A goal that is missed is never met, however its evidence is spoiled. `benchmarks.verdict` tries more."""

import pytest

from benchmarks.support.spoiling import GOALS, outcome_of, trial


@pytest.mark.parametrize("seed", range(2 * len(GOALS)))
def test_no_spoiling_gets_a_missed_goal_met(seed):
    one = trial(seed)
    assert outcome_of(one.spoiled) != "met", (one.goal, one.spoilings)
