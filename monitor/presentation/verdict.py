"""What may be said of a target, decided once. The gate, pages, gauges, JSON and text only format it."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple, TypeVar

from monitor.assessment.code_results import CodeAssessment, ReleaseLatent, Unreleased
from monitor.assessment.results import (
    Advice,
    CurrentDrop,
    Estimates,
    HorizonForecast,
    LineEstimate,
    ResidualEstimate,
    SubjectEstimate,
)
from monitor.presentation.goals import Check, Outcome, advice_sentences, checks_of, worst
from monitor.presentation.readiness import asks_about_next, next_release_checks, patch_checks
from monitor.series.caveats import Bars, Caveat, barring
from monitor.series.observations import PatchReports
from monitor.series.subjects import ANY_RELEASE, CODE, NEXT_RELEASE, TARGET, Subject
from monitor.targets.target import Target

Estimate = TypeVar("Estimate", bound=SubjectEstimate)
Part = TypeVar("Part", CodeAssessment, Unreleased, ReleaseLatent)


# A release is sometimes made again within days, to mend a slip.
_RETAGGED_WITHIN = timedelta(days=7)


class ToCome(NamedTuple):
    residual: ResidualEstimate
    line: LineEstimate | None
    """None where the residual is the window's."""


class Verdict:
    """A pure function of the target: its clock was read when it was given its assessment."""

    def __init__(self, target: Target) -> None:
        self.target, current = target, target.current
        self.facts = current.facts if current else None
        self.caveats = (*_caveats(target), *(target.code.caveats if target.code else ()))
        self.doubts = [one for one in self.caveats if one.is_doubt and current]

    def has_the_grounds_of(self, other: "Verdict") -> bool:
        """Whether it must say the same. The assessment was made under the target's options."""
        return (
            self.target.current is other.target.current
            and self.target.code is other.target.code
            and self.caveats == other.caveats
        )

    @cached_property
    def drop(self) -> CurrentDrop | None:
        """The alarm that calls for action."""
        is_alarmed = any(one.code == "alarm" for one in self.caveats)
        return self.target.current.drop if self.target.current and is_alarmed else None

    @property
    def drop_to_show(self) -> CurrentDrop | None:
        """That one, or one that is handled, has lately ended, or was on when the data went stale."""
        if not (assessment := self.target.assessment):
            return None
        drop = assessment.drop
        return (
            drop
            if drop and (self.drop or drop.episode.handled or self.target.stale)
            else assessment.past_drop
        )

    @cached_property
    def estimates(self) -> Estimates | None:
        """The estimates without what the caveats bar. Bad news stands: hidden faults only add to it."""
        estimates = self.target.estimates
        if estimates is None or all(one.bars is Bars.MET for one in self.caveats):
            return estimates
        is_good_news = estimates.trend in ("improving", "steady")
        of_window = [one for one in self.caveats if one.bars is Bars.WINDOW]
        changes = {
            "trend": "cannot_tell" if self.doubts and is_good_news else estimates.trend,
            "residual": _residual_under(estimates.residual, [*self.doubts, *of_window]),
            "lines": tuple(map(self._believed_line, estimates.lines)),
            "slices": tuple(map(self._believed, estimates.slices)),
        }
        return estimates.model_copy(update=changes)

    def forecasts(self, of: SubjectEstimate) -> tuple[HorizonForecast, ...]:
        """Those to show to people. Gauges and JSON keep a doubted one, with the doubt beside it."""
        return () if self.doubts else of.outlooks

    def forecast(self, of: SubjectEstimate) -> HorizonForecast | None:
        return None if self.doubts else of.outlook

    def obstacle(self, subject: Subject = ANY_RELEASE) -> str | None:
        """Why the subject has no figures, with the remedy."""
        return next((one.sentence for one in barring(self.caveats, subject, Bars.FIGURES)), None)

    @cached_property
    def to_come(self) -> ToCome | None:
        """The residual to lead with: the window's, or where that cannot tell, that of the line in focus."""
        if not (estimates := self.estimates):
            return None
        line = estimates.line_in_focus
        if line and line.residual.trusted and not estimates.residual.trusted:
            return ToCome(line.residual, line)
        return ToCome(estimates.residual, None)

    @cached_property
    def goals(self) -> tuple[Check, ...]:
        return checks_of(self.target, self.caveats)

    @cached_property
    def of_next(self) -> tuple[Check, ...]:
        """Whether the next release can ship: the goals that are about it, and the checks that need none."""
        is_asked = asks_about_next(self.target)
        own = (one for one in self.goals if is_asked or one.goal == "blockers")
        return (*own, *next_release_checks(self.target, self.caveats))

    def of_patch(self, patch: PatchReports) -> tuple[Check, ...]:
        return patch_checks(self.target, patch, self.caveats)

    @property
    def newest_patch(self) -> PatchReports | None:
        return next((one for one in self.facts.patches if one.is_newest), None) if self.facts else None

    @property
    def asked_patch(self) -> PatchReports | None:
        return next((one for one in self.facts.patches if one.is_asked), None) if self.facts else None

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """What the gate goes by. With no goal, that is the patch that was named, or else the next release."""
        if self.goals and not asks_about_next(self.target):
            return self.goals
        return self.of_patch(self.asked_patch) if self.asked_patch else self.of_next

    @property
    def outcome(self) -> Outcome:
        return worst(self.checks)

    @cached_property
    def code(self) -> CodeAssessment | None:
        """The code's figures, none of them trusted where a caveat bars them."""
        code, barred = self.target.code, barring(self.caveats, CODE, Bars.FIGURES)
        if not (code and barred):
            return code

        def doubted(one: Part) -> Part:
            return one.model_copy(update={"latent": _residual_under(one.latent, barred)})

        unreleased = {
            "directories": (),
            "riskiest": (),
            "earlier": (),
            "highest": None,
            "is_clearly_above": None,
        }
        changes = {
            "next": doubted(code.next).model_copy(update=unreleased),
            "releases": tuple(map(doubted, code.releases)),
        }
        return doubted(code).model_copy(update={**changes, "directories": (), "freeze": None})

    @property
    def of_the_code(self) -> list[Caveat]:
        """Why the code has no figures, or old ones."""
        return [one for one in self.caveats if one.subject == CODE]

    @cached_property
    def advice(self) -> Advice | None:
        advice = self.estimates and self.estimates.advice
        if not advice or self.doubts or any(one.caveats for one in self.goals):
            return None
        return advice.model_copy(update={"until_residual": None}) if self._is_residual_unsure else advice

    @property
    def advice_sentences(self) -> list[str]:
        advice, facts = self.advice, self.facts
        return advice_sentences(advice, self._is_residual_unsure, facts) if advice and facts else []

    @property
    def _is_residual_unsure(self) -> bool:
        """Its estimate is within the goal, but its range is not."""
        advice = self.estimates and self.estimates.advice
        is_met = all(one.outcome == "met" for one in self.goals if one.goal == "residual")
        return bool(advice and advice.until_residual == 0 and not is_met)

    def _believed(self, one: Estimate) -> Estimate:
        return one.model_copy(update={"outlooks": ()}) if self.obstacle(one.subject) else one

    def _believed_line(self, line: LineEstimate) -> LineEstimate:
        if not (caveats := barring(self.caveats, line.subject, Bars.GOOD_NEWS)):
            return line
        factor = line.rate_factor if line.is_worse else None
        return self._believed(line).model_copy(
            update={"residual": _residual_under(line.residual, caveats), "rate_factor": factor}
        )


def _residual_under(left: ResidualEstimate, caveats: Sequence[Caveat]) -> ResidualEstimate:
    """The residual, not trusted if there is any of those caveats."""
    if not (caveats and left.trusted):
        return left
    reason = "The counts are in doubt." if caveats[0].is_doubt else caveats[0].sentence
    return left.model_copy(update={"trusted": False, "reason": reason})


def _caveats(target: Target) -> Iterator[Caveat]:
    """All that any layer has found, those that say most first."""
    if not (current := target.current):
        if target.kind != "git":
            cause = "The issues have not been read lately, so an alarm may be missed."
            yield Caveat("not_synced", cause, target.error or "That ends with their next sync.", TARGET)
        yield from target.caveats
        return
    counted, releases = current.facts.caveats, target.sources.get("releases")
    if target.error:
        yield Caveat("sync_failed", "The last sync failed, so new bugs may be missing.", target.error, TARGET)
    if releases and releases.ok is False:
        cause = "The releases cannot be read, so a newer one may be missing."
        failed = Caveat("sync_failed", cause, releases.error or "", ANY_RELEASE)
        counted = tuple(
            failed._replace(code=one.code) if one.code == "releases_unread" else one for one in counted
        )
        yield from (failed, failed._replace(subject=NEXT_RELEASE))
    elif any(one.code == "releases_unread" for one in counted):
        yield Caveat("being_read", "The releases are still being read.", "That ends by itself.", TARGET)
    yield from (*counted, *target.caveats, *(current.estimates.caveats if current.estimates else ()))
    yield from _moved_tag(target, current.estimates)
    # A label that is only partly read makes a rise of its own.
    if (
        (drop := current.drop)
        and not drop.episode.handled
        and all(one.code != "label_renamed" for one in counted)
    ):
        cause = "The alarm is on, so the forecast may be too low."
        days = ", ".join(map(str, drop.to_handle))
        remedy = (
            f"Once it is dealt with, add {days} to alarm.handled." if days else "It ends when the rise does."
        )
        subjects = [*[TARGET] * drop.of_whole, *(one.subject for one in drop.slices)]
        yield from (Caveat("alarm", cause, remedy, one) for one in subjects)


def _moved_tag(target: Target, estimates: Estimates | None) -> Iterator[Caveat]:
    """Changes would pass for released that are not. The clone alone cannot show that."""
    code, start = target.code, target.current and target.current.facts.start
    if not (code and start and estimates and target.options.goals.release):
        return
    out = {line.tag: start + timedelta(line.released) for line in estimates.lines}
    for one in code.releases[:1]:
        day, checked = one.branched_at.date(), target.options.code.checked
        if day > out.get(one.tag, day) + _RETAGGED_WITHIN and not (checked and checked >= day):
            cause = f"Release {one.line} was out by {out[one.tag]}, but its tag holds changes up to {day}."
            remedy = f"Move {one.tag} back to what was released. If it is right, set code.checked to {day}."
            yield Caveat("tag_moved", cause, remedy, CODE)
