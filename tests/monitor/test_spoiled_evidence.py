"""A goal that is missed is never met, however its evidence is spoiled. `benchmarks.verdict` tries more."""

from dataclasses import replace
from random import Random

import pytest

from benchmarks.support.spoiling import GOALS, Spoiler, outcome_of, trial
from estimation.doubt import find_doubts
from tests.monitor.situations import ANY, relabelled


@pytest.mark.parametrize("seed", range(2 * len(GOALS)))
def test_no_spoiling_gets_a_missed_goal_met(seed):
    one = trial(seed)
    assert outcome_of(one.spoiled) != "met", (one.goal, one.spoilings)


def test_the_next_release_does_not_pass_on_its_blockers_alone_once_its_code_is_spoiled():
    sound = GOALS["no goal: the next has ten times the code"](Random(1)).evidence
    spoiler = Spoiler(sound, "bug", Random(1))
    untagged = replace(sound, code=replace(sound.code, tags=())).with_history(releases=())
    assert [outcome_of(one) for one in (sound, replace(sound, code=None))] == ["not_met", "met"]
    assert {outcome_of(one) for one in (spoiler.clone_cut(), untagged)} == {"cannot_tell"}


def test_a_component_whose_reports_are_all_dismissed_is_not_a_mended_one():
    dismissed = relabelled("area/ui", "question", days=150)
    assert outcome_of(dismissed.with_settings({"goals": ANY | {"slice": "ui"}})) == "cannot_tell"


def test_a_lull_in_wishes_does_not_vouch_for_bugs_that_lost_their_label():
    faults, wishes = [2] * 400 + [0] * 70, [3] * 400 + [1] * 70
    assert [one.reason for one in find_doubts(faults, [5] * 400 + [3] * 70, other_kinds=wishes)] == [
        "share_collapsed"
    ]
