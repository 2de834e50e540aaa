"""The kinds of goal, one to a row: the figure that each is held against, and the words for how it stands."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Literal, NamedTuple

from monitor.assessment.code_results import CodeAssessment
from monitor.assessment.results import Advice, Focus, ResidualEstimate
from monitor.formatting import amount, chance_beside, counted, percent, share, span
from monitor.presentation.sentences import blocker_rule, capitalised, issues_named, next_title
from monitor.series.caveats import MAY_BE_UNLABELLED, Bars, Caveat, barring
from monitor.series.observations import Observations
from monitor.series.subjects import ALL, CODE, LATEST, NEXT_RELEASE, TARGET, Subject
from monitor.settings.values import in_days
from monitor.targets.target import Target

Outcome = Literal["met", "not_met", "cannot_tell"]
# A goal that is missed settles it, even where another is in doubt.
WORST_FIRST: tuple[Outcome, ...] = ("not_met", "cannot_tell", "met")

# The caveats of a code that never had a figure, which therefore is not missed.
_NEVER_KNOWN = ("no_clone", "import", "short_history", "dormant", "few_fixes")
_NO_ISSUES = "A clone has no issues, so {} are not known. Name its repository, or use goals.max_latent."
_NO_CODE = ("Add code to this target's sources.", "A data file has none: give the folder of a git clone.")


class Check(NamedTuple):
    """How one goal stands."""

    outcome: Outcome
    explanation: str
    """Empty where the target has no figures at all, and its state says why."""
    value: float | None = None
    subject: Subject = ALL
    caveats: tuple[Caveat, ...] = ()
    """Those that keep it from being met."""
    goal: str = ""
    """Empty for a check that needs no goal."""
    issues: tuple[str, ...] = ()
    """The open ones that it is about, by number and title."""
    is_optional: bool = False
    """There is nothing here to check, which by itself stops no release. Never so for a goal."""


class GoalKind(NamedTuple):
    name: str
    """The label `goal` of its gauges."""
    setting: str
    """The key under `goals` that holds its limit. The flag has the same name."""
    check: Callable[[Target, float, Sequence[Caveat]], Check]
    """At face value. The verdict then holds back a "met" that any caveat bars."""
    limit_gauge: tuple[str, str] | None
    value_gauge: tuple[str, str] | None
    """A name and its help."""


def checks_of(target: Target, caveats: Sequence[Caveat]) -> tuple[Check, ...]:
    """One for each goal that is set."""
    return tuple(
        confirmed(kind.check(target, limit, caveats)._replace(goal=kind.name, is_optional=False), caveats)
        for kind in GOAL_KINDS
        if (limit := getattr(target.options.goals, kind.setting)) is not None
    )


def confirmed(check: Check, caveats: Sequence[Caveat]) -> Check:
    """The check, which is not met while there is any caveat on its subject."""
    found = (*barring(caveats, check.subject, Bars.MET), *check.caveats)
    if check.outcome == "not_met" or not found:
        return check._replace(caveats=())
    if check.outcome == "cannot_tell":
        # Evidence that was there and is spoiled is not the same as having none.
        is_spoiled = any(one.subject == check.subject and one.code not in _NEVER_KNOWN for one in found)
        is_optional = check.is_optional and not is_spoiled
        return check._replace(caveats=() if is_optional else found, is_optional=is_optional)
    value = None if barring(found, check.subject, Bars.FIGURES) else check.value
    title = check.subject.words.title
    what = f"the goal for {title}" if check.goal else f"that {title} is in order"
    explanation = f"Cannot confirm {what}. {found[0].sentence}"
    return check._replace(outcome="cannot_tell", explanation=explanation, value=value, caveats=found)


def worst(checks: Sequence[Check]) -> Outcome:
    outcomes = (one.outcome for one in checks if not one.is_optional)
    return min(outcomes, key=WORST_FIRST.index, default="cannot_tell")


def at_most(most: float, left: ResidualEstimate, counts: str, subject: Subject) -> Check:
    """Met only where the whole interval is within the goal: a release should not rest on an even chance."""
    if not left.trusted or left.estimate is None or left.upper is None:
        why = f"{counts}: relmon cannot tell if they are at most {most:g}. {left.reason}"
        return Check("cannot_tell", why, subject=subject)
    outcome: Outcome = "cannot_tell"
    if left.estimate > most:
        outcome, ending = "not_met", f"which is more than the goal of {most:g}"
    elif left.upper <= most:
        outcome, ending = "met", f"and even the upper end of {amount(left.upper)} meets the goal of {most:g}"
    else:
        ending = f"but they may be as many as {amount(left.upper)}, which is more than the goal of {most:g}"
        setting = "max_latent" if subject == CODE else "max_residual"
        ending += f". Wait or, to accept that many, set goals.{setting} to {ceil(left.upper)}"
    return Check(outcome, f"{counts}: about {amount(left.estimate)}, {ending}.", left.estimate, subject)


def advice_sentences(advice: Advice, is_residual_unsure: bool, facts: Observations) -> list[str]:
    def wait(length: float | None, sentence: str) -> str:
        return sentence.format(counted(length, facts.unit)) if length else ""

    sentences = (
        "The estimate of reports to come is within its goal. More testing will narrow its range."
        * is_residual_unsure,
        wait(advice.until_reliability, "At the present pace, the reliability goal is about {} away."),
        wait(advice.until_residual, "At the present pace, the reports to come reach their goal in about {}."),
        advice.reason,
        wait(
            advice.virtual_testing,
            "Testing for {} without finding any bug would meet the reliability goal.",
        ),
    )
    return [one for one in sentences if one]


def _of_latest(target: Target, caveats: Sequence[Caveat]) -> tuple[Caveat, ...]:
    """Those on what `latest` means, where the goals say that."""
    is_asked = (target.options.goals.release or "").casefold() == LATEST
    return tuple(one for one in caveats if is_asked and one.subject == Subject("release", LATEST))


def _way_out(subject: Subject, caveats: Sequence[Caveat]) -> str:
    """For a subject that its estimator has no figure for. A caveat or an unknown name brings its own."""
    if subject == TARGET or barring(caveats, subject, Bars.GOOD_NEWS):
        return ""
    if subject.kind == "release":
        return "Until it has a figure, leave goals.release out and set goals.min_reliability."
    if any(one.bars is Bars.WINDOW for one in caveats):
        return ""
    return "Until reports clearly dry up, set goals.release to latest, or use goals.min_reliability."


def _of_focus(
    target: Target, place: int, caveats: Sequence[Caveat], check: Callable[[Focus, Observations], Check]
) -> Check:
    """With both a slice and a line, the slice has the reliability goal and the line the residual goal."""
    if not (target.current and target.estimates):
        return Check("cannot_tell", _NO_ISSUES.format("its reports") * (target.kind == "git"))
    focus, facts = target.estimates.focus[place], target.current.facts
    found = check(focus, facts)
    has_no_figure = found.outcome == "cannot_tell" and found.value is None
    if has_no_figure and (way_out := _way_out(focus.subject, caveats)):
        found = found._replace(explanation=f"{found.explanation} {way_out}")
    holds = (
        found.outcome != "met"
        or not focus.if_unlabelled
        or check(focus.if_unlabelled, facts).outcome == "met"
    )
    of_name = _of_latest(target, caveats) if focus.subject.kind == "release" else ()
    return found._replace(caveats=of_name if holds else (*of_name, MAY_BE_UNLABELLED))


def _reliability(target: Target, least: float, caveats: Sequence[Caveat]) -> Check:
    def check(focus: Focus, facts: Observations) -> Check:
        event = f"no {focus.subject.words.new} in {span(in_days(target.options.goals.horizon), facts)}"
        if (chance := focus.reliability) is None:
            why = f"relmon cannot tell the chance of {event}. {focus.residual.reason}"
            return Check("cannot_tell", why, subject=focus.subject)
        is_met = chance >= least
        explanation = (
            f"The chance of {event} is {chance_beside(chance, least)}, "
            f"which {'meets' if is_met else 'is below'} the goal of {percent(least)}."
        )
        return Check("met" if is_met else "not_met", explanation, chance, focus.subject)

    return _of_focus(target, 0, caveats, check)


def _residual(target: Target, most: float, caveats: Sequence[Caveat]) -> Check:
    def check(focus: Focus, facts: Observations) -> Check:
        left, counts, versioning = focus.residual, focus.subject.words.to_come, facts.versioning
        if focus.subject.kind not in ("release", "target"):
            why = next((one.sentence for one in caveats if one.bars is Bars.WINDOW), None)
            left = left.model_copy(update={"trusted": False, "reason": why}) if why else left
        elif versioning and versioning.is_partial and versioning.recent_ratio and left.trusted:
            counts += f" (of the {share(versioning.recent_ratio)} that name a version)"
        return at_most(most, left, counts, focus.subject)

    return _of_focus(target, -1, caveats, check)


def code_of(target: Target, caveats: Sequence[Caveat]) -> CodeAssessment | Check:
    """The code's figures, or the check that cannot be made without them."""
    own = [one for one in caveats if one.subject == CODE and (one.bars is Bars.FIGURES or not target.code)]
    if target.code and not own:
        return target.code
    why = own[0].sentence if own else _NO_CODE[target.kind == "file"]
    return Check(
        "cannot_tell", f"relmon cannot tell how many faults are left in the code. {why}", subject=CODE
    )


def _latent(target: Target, most: float, caveats: Sequence[Caveat]) -> Check:
    code, release = code_of(target, caveats), target.options.goals.release
    if isinstance(code, Check):
        return code
    if release is None:
        return at_most(most, code.latent, "Faults left in the code", CODE)
    facts = target.assessment and target.assessment.facts
    if code.is_next(release) or (facts and facts.next_release and facts.next_release.is_asked):
        return at_most(most, code.next.latent, "Faults left in the unreleased changes", CODE)
    if not (found := code.release_named(release)):
        return Check(
            "cannot_tell",
            f"The clone has no tag of a release {release!r}. Fetch its tags, or set releases.tags.",
        )
    check = at_most(most, found.latent, f"Faults left in the changes of {found.line}", CODE)
    return check._replace(caveats=_of_latest(target, caveats))


def blockers_at_most(target: Target, most: float, caveats: Sequence[Caveat]) -> Check:
    if not target.current:
        if target.kind != "git":
            return Check("cannot_tell", "")
        return Check("cannot_tell", _NO_ISSUES.format("its blockers"), is_optional=True)
    release = target.current.facts.next_release
    if release is None:
        return Check("cannot_tell", "Counts alone show no blocker. Give a list of issues.", is_optional=True)
    count, title = release.blockers_open, next_title(release)
    if not (count or release.marked_by):
        why = f"Blockers were not checked. {blocker_rule(release)}"
        return Check("cannot_tell", why, subject=NEXT_RELEASE, is_optional=True)
    if count:
        goal = f", where the goal allows {most:g}" * bool(most)
        explanation = f"{capitalised(title)} has {counted(count, 'open blocker')}{goal}."
    else:
        explanation = f"No blocker of {title} is open. {blocker_rule(release)}"
    named = issues_named(release.blockers, count)
    return Check("met" if count <= most else "not_met", explanation, count, NEXT_RELEASE, issues=named)


GOAL_KINDS = (
    GoalKind(
        "reliability",
        "min_reliability",
        _reliability,
        # Its limit's gauge has the horizon as a label.
        None,
        (
            "relmon_goal_reliability_ratio",
            "The chance that is compared with the reliability goal.",
        ),
    ),
    GoalKind(
        "residual",
        "max_residual",
        _residual,
        ("relmon_goal_max_residual_faults", "The setting goals.max_residual."),
        (
            "relmon_goal_residual_faults",
            "The reports to come that are compared with their goal.",
        ),
    ),
    GoalKind(
        "latent",
        "max_latent",
        _latent,
        ("relmon_goal_max_latent_faults", "The setting goals.max_latent."),
        ("relmon_goal_latent_faults", "The faults left that are compared with their goal."),
    ),
    GoalKind(
        "blockers",
        "max_blockers",
        blockers_at_most,
        ("relmon_goal_max_blockers", "The setting goals.max_blockers."),
        # That is `relmon_blockers_open`.
        None,
    ),
)
