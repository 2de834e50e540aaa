"""An assessment in sentences. Pages, commands and the log share them."""

from collections.abc import Iterable, Mapping, Sequence

from monitor.assessment.focus import NOTHING_SEVERE
from monitor.assessment.results import CurrentDrop, Estimates, LineEstimate, ResidualEstimate, Suspect
from monitor.formatting import amount, counted, listed, moment, residual_range, share, when
from monitor.series.caveats import Bars, barring
from monitor.series.lines import FORM_ADVICE
from monitor.series.observations import Import, NextRelease, Observations, OpenIssue, Tally
from monitor.series.subjects import ANY_RELEASE, NEXT
from monitor.store import SourceHealth

REPORTS_END = "Reports end because faults run out, and because users move on to newer releases."

METHODS = {
    "steady_rate": "The rate has always been the same",
    "recent_rate": "The recent rate holds",
    "trend": "The recent rise or fall goes on",
    "growth_curve": "Faults run out along a growth curve",
}
SOURCES = {"issues": "issues and pull requests", "runs": "CI runs"}

_BLOCKING_KINDS = {"severe": "severe bug", "regression": "regression"}
_NAMES_SHOWN = 5


def drop_sentences(drop: CurrentDrop, facts: Observations) -> tuple[str, str]:
    """Since when and how many reports against how many expected, and then where to look."""
    episode = drop.episode
    figures = f"{episode.rate_factor:.1f} times the usual rate since {when(episode.since, facts)}"
    if episode.observed is not None and episode.expected is not None:
        figures += f" ({episode.observed:,} against {amount(episode.expected)} expected)"
    if bot := flooding_bot(drop):
        return (
            f"A bot's flood: bugs have been arriving at {figures}, "
            f"and {bot.name} filed {bot.observed:,} of them.",
            f'If those are not bugs, leave them out with bugs: {{exclude_authors: ["{bot.name}"]}}.',
        )
    slices, suspects = (
        [one.subject for one in drop.slices],
        [one.subject for one in drop.suspects if one.kind != "bot"],
    )
    bot = next((one for one in drop.suspects if one.kind == "bot"), None)
    opening = f"Reliability has dropped: bugs have been arriving at {figures}."
    if not drop.of_whole:
        first = slices.pop(0)
        opening = f"Reliability has dropped for {first.words.title}: reports have been arriving at {figures}."
        suspects = [one for one in suspects if one != first]
    others = [one.words.title for one in slices if one not in suspects]
    details = (
        bot and f"The bot {bot.name} filed {bot.observed:,}, but people's reports have risen too.",
        suspects
        and f"Most of {'their' if bot else 'the'} rise {listed(one.words.place for one in suspects)}.",
        others and f"The alarm is also on for {listed(others)}.",
        episode.after_release and f"Release {episode.after_release} came just before the alarm.",
    )
    return opening, " ".join(one for one in details if one)


def flooding_bot(drop: CurrentDrop) -> Suspect | None:
    """The bot without which there would be no alarm."""
    return next((one for one in drop.suspects if one.kind == "bot" and drop.bots_alone), None)


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def estimate_and_range(left: ResidualEstimate) -> str:
    return f"{amount(left.estimate or 0)} ({residual_range(left)})" if left.is_known else "cannot tell"


def residual_sentence(estimates: Estimates) -> str:
    left = estimates.residual
    if left.is_known:
        reports = counted(left.estimate or 0, "report")
        return f"About {reports} still to come ({residual_range(left)}). {left.reason}"
    return f"relmon cannot tell how many reports are still to come in all. {left.reason}"


def line_sentence(line: LineEstimate) -> str:
    left, so_far = line.residual, f"Release {line.line} has had {counted(line.observed, 'report')}"
    if early := line.observed - line.since_release:
        so_far += f" ({early:,} before it came out)"
    if left.is_known:
        more = f"about {amount(left.estimate or 0)} more ({residual_range(left)})"
        return f"{so_far}, with {more} still to come in a year."
    if not line.observed:
        return f"relmon cannot tell how many reports on release {line.line} are still to come. {left.reason}"
    return f"{so_far}. relmon cannot tell how many are still to come. {left.reason}"


def comparison_label(line: LineEstimate) -> str:
    """Whether the line does worse than earlier ones did at its age, in a word or two.

    Few reports are no good news for a line whose estimate is not trusted: it may not be in use yet.
    """
    if line.is_worse:
        return "worse"
    if line.rate_factor is None or not line.residual.trusted:
        return "cannot tell"
    factor = line.rate_factor
    return (
        "better" if factor.upper < 1 else "not clearly worse" if factor.lower > 1 else "no clear difference"
    )


def comparison_sentence(line: LineEstimate) -> str:
    label = comparison_label(line)
    if label == "cannot tell":
        return f"relmon cannot tell whether {line.line} is doing worse than earlier releases."
    verdicts = {"worse": "is doing worse than", "better": "is doing better than"}
    verdict = verdicts.get(label, "is not clearly worse than")
    return f"Release {line.line} {verdict} earlier ones: {comparison_figures(line)}."


def comparison_figures(line: LineEstimate) -> str:
    """The line's reports beside earlier lines' at its age, as part of a sentence. Empty without any."""
    if not (factor := line.rate_factor):
        return ""
    others = len(factor.lines)
    peers, verb = (
        (factor.lines[0], "had") if others == 1 else (f"the {others} releases before it", "averaged")
    )
    theirs = f"the pace of {peers} would have brought" if factor.is_adjusted else f"{peers} {verb}"
    days = "day" if round(line.age) <= 1 else counted(round(line.age), "day")
    return (
        f"{counted(factor.reports, 'report')} in its first {days}, where {theirs} {amount(factor.expected)}"
    )


def versioned_sentence(facts: Observations) -> str:
    """What the lines' figures leave out. Empty where most reports name a version, or there are no figures."""
    versioning, is_barred = facts.versioning, barring(facts.caveats, ANY_RELEASE, Bars.FIGURES)
    if is_barred or not (versioning and versioning.is_partial and versioning.recent_ratio):
        return ""
    return (
        f"Only {share(versioning.recent_ratio)} of recent reports name a version, "
        f"and these figures cover only those. {FORM_ADVICE}"
    )


def next_title(release: NextRelease) -> str:
    return "the next release" if release.name == NEXT else release.name


def next_release_sentence(release: NextRelease) -> str:
    """Its reports so far, beside what earlier lines had before they came out."""
    sentence = f"{capitalised(next_title(release))} has had {counted(release.reports, 'report')} so far"
    if release.reports and release.open is not None:
        sentence += f", of which {release.open or 'none'} {'are' if release.open > 1 else 'is'} open"
    if any(one.issues for one in release.earlier):
        had = listed(f"{one.name} had {one.issues:,}" for one in release.earlier)
        return f"{sentence}. Before they came out, {had}."
    return f"{sentence}." + " Earlier releases had none before they came out." * bool(release.earlier)


def blocker_rule(release: NextRelease) -> str:
    if not release.marked_by:
        return (
            "No issue has a label that could mark a blocker. "
            "Label one release-blocker, or name your own label under blockers.labels."
        )
    kinds = [_BLOCKING_KINDS[one] for one in release.marked_by if one in _BLOCKING_KINDS]
    labels = [one for one in release.marked_by if one not in _BLOCKING_KINDS]
    ways = (
        labels and f"an open issue with {listed(labels, 'or')}",
        kinds and f"an open {listed(kinds, 'or')} that names it or is in its milestone",
    )
    return f"A blocker is {', or '.join(one for one in ways if one)}."


def issues_named(issues: Sequence[OpenIssue], total: int) -> tuple[str, ...]:
    """Each by number and title."""
    named = (f"{'#' * one.key.isdecimal()}{one.key} {one.title}".strip() for one in issues)
    return (*named, *[f"and {total - len(issues):,} more"] * (total > len(issues)))


def counting_sentences(facts: Observations) -> list[str]:
    """How many issues of how many count, by which labels, and how to add those that are left out."""
    sentences = []
    if counting := facts.counting:
        marks = [*_tallied("label", counting.by_label), *_tallied("type", counting.by_type)]
        if without_label := sum(one.issues for one in counting.without_label):
            marks.append(f"their form, title or level ({without_label:,})")
        by = f", by {' and '.join(marks)}" if marks else ""
        dismissed = f" Dismissed or ruled out: {counting.dismissed:,}." if counting.dismissed else ""
        count = "counts as a bug" if counting.faults == 1 else "count as bugs"
        sentences.append(
            f"{counting.faults:,} of {counted(counting.issues, 'issue')} {count}{by}.{dismissed}"
        )
        if counting.lookalikes:
            many = counting.lookalikes.issues
            sentences.append(f"Another {many:,} of the last year read like bug reports: see relmon issues.")
        if counting.left_out:
            setting = f" If one marks bugs, add it, as in {counting.setting}." if counting.setting else ""
            sentences.append(f"The commonest labels left out are {_names(counting.left_out)}.{setting}")
    return [*sentences, *(import_sentence(one, facts) for one in facts.imports)]


def progress_sentence(source: SourceHealth) -> str:
    """How far a first sync has got. Empty once it is through, or has failed."""
    if not source.is_being_read:
        return ""
    of = f" of about {source.expected:,}" if source.expected else ""
    waits = (
        f", and waiting for GitHub's quota until {moment(source.waits_until)}" if source.waits_until else ""
    )
    return f"still being read{f', {source.read:,}{of} so far' * bool(source.read)}{waits}"


def progress_of_sources(sources: Mapping[str, SourceHealth]) -> list[str]:
    """Those that have got anywhere by themselves, and then the others together."""
    unread = {SOURCES.get(name, name): one for name, one in sources.items() if one.is_being_read}
    begun = {name: one for name, one in unread.items() if one.read or one.waits_until}
    others = listed(name for name in unread if name not in begun)
    return [
        *(f"The {name} are {progress_sentence(one)}." for name, one in begun.items()),
        *[f"Still being read: {others}."] * bool(others),
    ]


def import_sentence(one: Import, facts: Observations) -> str:
    days = "on" if one.days == 1 else f"in the {one.days} days from"
    flood = f"A flood from the bot {one.bot}" if one.bot else "An import"
    return (
        f"{flood} brought {counted(one.faults, 'bug')} {days} {when(one.since, facts)}. "
        "The estimates leave it out."
    )


def slicing_sentences(facts: Observations, estimates: Estimates) -> list[str]:
    """How severe faults and components were recognised, or how to name them."""
    if not (slicing := facts.slicing):
        return []
    shown = len(estimates.components)
    busiest = (
        f" The busiest {shown} of {slicing.components_found:,} are shown."
        if slicing.components_found > shown
        else ""
    )
    sentences = [
        f"Severe bugs are recognised by {slicing.severe}." if estimates.severe else NOTHING_SEVERE,
        slicing.unclear_scale,
        f"Components are recognised by {slicing.components}.{busiest}"
        if shown
        else "No components were found. Name their labels under components.labels.",
        slicing.setting and f"Plain labels may name components too. Keep those that do in {slicing.setting}.",
    ]
    return list(filter(None, sentences))


def _tallied(noun: str, tallies: tuple[Tally, ...]) -> list[str]:
    return [f"the {noun}{'s' * (len(tallies) > 1)} {_names(tallies)}"] if tallies else []


def _names(tallies: Iterable[Tally]) -> str:
    return ", ".join(f"{one.name!r} ({one.issues:,})" for one in list(tallies)[:_NAMES_SHOWN])
