"""A kind of goal or slice that is only half added would be passed over in silence."""

from dataclasses import fields
from typing import get_args

from monitor.cli.options import Question
from monitor.presentation.goals import GOAL_KINDS
from monitor.series.slices import SLICE_KINDS
from monitor.series.subjects import KINDS, Kind
from monitor.settings.targets import Goals


def test_every_goal_has_a_setting_a_row_and_a_flag():
    limits = Goals.model_fields.keys() - {"horizon", "slice", "release"}
    flags = {one.name for one in fields(Question)} - {
        "horizon",
        "slice",
        "release",
        "window",
        "max_age",
        "at",
    }
    assert limits == {kind.setting for kind in GOAL_KINDS} == flags
    assert Goals.model_construct(**dict.fromkeys(limits, 1)).limits.keys() == limits


def test_every_slice_has_a_row_and_its_words():
    assert KINDS.keys() == set(get_args(Kind))
    assert {row.kind for row in SLICE_KINDS} == {kind for kind, words in KINDS.items() if words.is_slice}
    assert all(all(KINDS[row.kind]) for row in SLICE_KINDS)
