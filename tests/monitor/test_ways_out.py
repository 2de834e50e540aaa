"""Each "cannot tell" prints a remedy, and following that remedy ends it."""

from dataclasses import replace

import pytest

from benchmarks.support.projects import at
from monitor.presentation.gate import decide
from tests.monitor.situations import LATENT, SITUATIONS, as_a_clone, coded, target_in


@pytest.mark.parametrize("name", [name for name, one in SITUATIONS.items() if "cannot_tell" in one.outcomes])
def test_following_the_printed_remedy_ends_it(name):
    situation, printed = SITUATIONS[name], " ".join(decide(target_in(name)).sentences)
    assert situation.ways_out
    for follow in situation.ways_out:
        evidence = follow(situation.evidence, printed)
        decision = decide(as_a_clone(evidence) if situation.judge is as_a_clone else evidence.judged())
        assert decision.outcome != "cannot_tell", decision.sentences


@pytest.mark.parametrize("name", ["another label", "a sliver", "a deserted tracker", "another severe label"])
def test_a_check_of_the_counts_from_before_the_change_ends_nothing(name):
    evidence = SITUATIONS[name].evidence.with_settings(
        {"bugs": {"checked": at(-1 if "sliver" in name else 150).date()}}
    )
    assert decide(evidence.judged()).outcome == "cannot_tell"


@pytest.mark.parametrize(
    ("checked", "end", "outcome"), [(700, 890, "met"), (300, 890, "cannot_tell"), (700, 1250, "cannot_tell")]
)
def test_a_lasting_fall_in_fixes_is_believed_from_its_check_on_but_no_further_one(checked, end, outcome):
    """Five fixes in six are gone from day 450 on, and the rest from day 900."""
    evidence = coded(end)
    changes = tuple(
        replace(one, is_fix=False) if one.landed_at > at(450 if index % 6 else 900) else one
        for index, one in enumerate(evidence.code.changes)
    )
    fewer = replace(evidence, code=replace(evidence.code, changes=changes))
    settings = {"goals": LATENT, "code": {"checked": at(checked).date()}}
    assert decide(fewer.with_settings(settings).judged()).outcome == outcome
