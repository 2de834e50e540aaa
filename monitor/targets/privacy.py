"""What of a private repository may be shown to someone who has not signed in."""

from dataclasses import replace

from monitor.series.observations import Frozen
from monitor.targets.target import Target


def without_private_titles(target: Target) -> Target:
    """A private target with its reports' titles and commits' subjects left empty. Their links stay."""
    if not target.is_private:
        return target
    if code := target.code:
        unreleased = _untitled(code.next, "riskiest", text="subject")
        target = replace(target, code=code.model_copy(update={"next": unreleased}))
    if not (assessment := target.assessment):
        return target
    facts, drops = assessment.facts, {"drop": assessment.drop, "past_drop": assessment.past_drop}
    listed = {
        "next_release": facts.next_release and _untitled(facts.next_release, "blockers", "others"),
        "patches": tuple(_untitled(one, "serious") for one in facts.patches),
    }
    hidden = {
        "facts": facts.model_copy(update=listed),
        **{key: one and _untitled(one, "reports") for key, one in drops.items()},
    }
    return replace(target, assessment=assessment.model_copy(update=hidden))


def _untitled(holder: Frozen, *lists: str, text: str = "title") -> Frozen:
    def hidden(name: str) -> tuple[Frozen, ...]:
        return tuple(one.model_copy(update={text: ""}) for one in getattr(holder, name))

    return holder.model_copy(update={name: hidden(name) for name in lists})
