"""The checks that need no goal: of the release that is not out yet, and of a patch."""

from collections.abc import Sequence

from monitor.formatting import amount, counted, residual_range, span
from monitor.presentation.goals import Check, blockers_at_most, code_of, confirmed
from monitor.presentation.sentences import issues_named
from monitor.series.caveats import Bars, Caveat, barring
from monitor.series.observations import PatchReports
from monitor.series.subjects import CODE, NEXT, Subject
from monitor.targets.target import Target

# Silence is no evidence until users have had the time to install it.
_YOUNGEST_PATCH_DAYS = 1


def next_release_checks(target: Target, caveats: Sequence[Caveat]) -> tuple[Check, ...]:
    """A goal of the same kind takes the place of each."""
    goals = target.options.goals
    checks = []
    if goals.max_blockers is None:
        checks.append(blockers_at_most(target, 0, caveats))
    if goals.max_latent is None or not asks_about_next(target):
        checks.append(_usual_latent(target, caveats))
    return tuple(confirmed(one, caveats) for one in checks)


def asks_about_next(target: Target) -> bool:
    release, facts = target.options.goals.release, target.assessment and target.assessment.facts
    if facts and facts.next_release and facts.next_release.is_asked:
        return True
    if release is None:
        return False
    return release.casefold() == NEXT or bool(target.code and target.code.is_next(release))


def patch_checks(target: Target, patch: PatchReports, caveats: Sequence[Caveat]) -> tuple[Check, ...]:
    subject, facts = Subject("patch", patch.name), target.assessment and target.assessment.facts
    age = span(max(round(patch.age), 1), facts) if facts else ""
    reports = (
        f"Patch {patch.name} has had {counted(patch.reports, 'report')} in its first {age.removeprefix('1 ')}"
    )
    reports += f", {patch.duplicates:,} of them duplicates" * bool(patch.duplicates)
    if patch.usual is None:
        too_few = f"{reports}. There are too few earlier patches to compare it with."
        count = Check("cannot_tell", too_few, is_optional=True)
    else:
        verdict = "That is clearly above" if patch.is_clearly_above else "That is not clearly above"
        usual = f"the {amount(patch.usual)} that the last {patch.compared} usually had by then"
        count = Check("not_met" if patch.is_clearly_above else "met", f"{reports}. {verdict} {usual}.")
    if patch.serious_open is None:
        serious = Check("cannot_tell", "The data do not say which issues are open.", is_optional=True)
    elif patch.serious_open:
        named = issues_named(patch.serious, patch.serious_open)
        still_open = counted(patch.serious_open, "open issue")
        serious = Check(
            "not_met", f"{patch.name} has {still_open} marked as a regression or as severe.", issues=named
        )
    else:
        serious = Check("met", f"No regression or severe bug that names {patch.name} is open.")
    # Its reports are known no better than those of its line.
    more = barring(caveats, Subject("release", patch.line), Bars.MET)
    if patch.age < _YOUNGEST_PATCH_DAYS:
        cause = f"Patch {patch.name} is less than a day old, so reports have had no time to come."
        more.append(Caveat("too_young", cause, "Ask again tomorrow.", subject))
    return tuple(
        confirmed(one._replace(subject=subject, caveats=tuple(more)), caveats) for one in (serious, count)
    )


def _usual_latent(target: Target, caveats: Sequence[Caveat]) -> Check:
    code = code_of(target, caveats)
    if isinstance(code, Check):
        return code._replace(is_optional=True)
    unreleased, highest = code.next, code.next.highest
    faults = f"about {amount(unreleased.latent.estimate or 0)} ({residual_range(unreleased.latent)})"
    since = f" since {unreleased.since}" if unreleased.since else ""
    figure = f"Faults left in the {counted(unreleased.changes, 'change')}{since}: {faults}"
    if highest is None:
        why = "Fewer than three earlier releases can be compared, so set a limit with goals.max_latent."
        lost = tuple(one._replace(subject=CODE) for one in caveats if one.code == "tags_unmatched")
        return Check("cannot_tell", f"{figure}. {why}", subject=CODE, caveats=lost, is_optional=True)
    had = [one.latent.estimate or 0 for one in unreleased.earlier if one.latent.trusted]
    earlier = f"the {amount(min(had))} to {amount(highest)} that the last {len(had)} releases had when cut"
    if unreleased.is_clearly_above:
        return Check("not_met", f"{figure}, which is clearly above {earlier}.", subject=CODE)
    return Check("met", f"{figure}, which is not clearly above {earlier}.", subject=CODE)
