"""The verdict on each issue of a tracker, from its own labels and from what all its issues show."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import lru_cache
from itertools import chain

from connectors.bug_forms import Kind, bug_forms
from connectors.fault_rule import FaultRule, Judgement, Reason
from connectors.forms import PORTING, plain_heading
from connectors.label_words import (
    CACHED_LABELS,
    is_bug_label,
    is_other_kind,
    is_question,
    is_unfixed_outcome,
    plain_words,
)
from connectors.patterns import matches_any
from connectors.records import Issue
from connectors.versions.markdown import VERSION_NUMBER

# [BUG] text, Bug: text, bug(cli): text, 🐛 text. Other tags in brackets may come first.
_TAG = re.compile(r"(?:[\[(【<{]|\*\*)([^\])】>}*]{1,40})(?:[\])】>}]|\*\*)")
_TAGS = re.compile(rf"[^\w\[(【<{{*]*(?:{_TAG.pattern}[\s:]*){{1,4}}")
_LAST_TAG = re.compile(r"[\[(【]([^\[\]()【】]{1,40})[\])】]$")
_OPENING = re.compile(r"([^:：|(\[]{1,30}?)(?:\([^()]{0,40}\))?(?::(?!:)|：| [-–—|] |\? )")
_BUG_SIGNS = ("🐛", "🐞", ":bug:")

_LEVEL = re.compile(r"(?:priority |severity )?(p|s|sev|priority|severity) ?\d (.+)")
_NO_FAILURE = re.compile(r"nice to have|chore|discuss|wish|feature|enhancement|feedback")

_BRANCH = re.compile(r"(?:release |branch )?v?\d+ [\dx ]+")
_PORT = re.compile(
    rf"(?:(?:status|type|kind|{_BRANCH.pattern}) )?{PORTING}(?: (?:to |of )?(?:release )?v?[\dx ]+)?"
)
# A report that is closed unfixed this soon was turned down. Later, it may have been swept away as stale.
_TRIAGED_WITHIN = timedelta(days=14)
_COPIED_WITHIN = timedelta(days=14)


def judge_issues(issues: Sequence[Issue], rule: FaultRule) -> list[Judgement]:
    """Whether each issue counts, and why. The issues are all of one tracker's, oldest first."""
    judged = [_by_labels(issue, rule) for issue in issues]
    for at, issue in enumerate(issues if rule.exclude_authors else ()):
        # With a bug label or without, so that no check takes them for bugs that went unlabelled.
        if issue.author and matches_any(issue.author, rule.exclude_authors):
            judged[at] = Judgement(False, Reason.AUTHOR, issue.author)
    if rule.labels_only:
        return judged
    signs = _Signs(issues, judged, rule)
    for at, issue in enumerate(issues):
        if judged[at].reason is Reason.NO_BUG_LABEL and (sign := signs.of(issue)):
            judged[at] = (
                rule.unless_ruled_out(sign, issue.labels, issue.state_reason, issue.author)
                if sign.is_fault
                else sign
            )
    return _with_copies_once(issues, judged)


def changed_by_signs(issues: Sequence[Issue], rule: FaultRule) -> dict[int, Judgement]:
    """The verdicts that an issue's labels and type alone would not give, by its place. Any order will do."""
    order = sorted(range(len(issues)), key=lambda at: (issues[at].created_at, issues[at].number))
    judged = zip(order, judge_issues([issues[at] for at in order], rule), strict=True)
    return {at: one for at, one in judged if one != _by_labels(issues[at], rule)}


def _by_labels(issue: Issue, rule: FaultRule) -> Judgement:
    return rule.judge(issue.labels, issue.type, issue.state_reason, issue.author)


def title_tags(title: str) -> list[str]:
    """What a title opens with, in brackets or before a colon.

    >>> title_tags("[cli][BUG] Hangs"), title_tags("bug(cli): hangs"), title_tags("A bug in the parser")
    (['cli', 'BUG'], ['bug'], [])
    """
    tags = _TAGS.match(title)
    opening = _OPENING.match(title, tags.end() if tags else 0)
    return [*(_TAG.findall(tags[0]) if tags else ()), *(opening.groups() if opening else ())]


class _Signs:
    """What shows an issue to be a bug report when no label or type does."""

    def __init__(self, issues: Sequence[Issue], judged: Sequence[Judgement], rule: FaultRule) -> None:
        self._rule = rule
        # Whoever names the bug labels has said what counts.
        guesses = rule.labels is None
        self._guesses_titles = guesses and rule.titles is None
        self._levels = (
            _levels_of_bugs(chain.from_iterable(one.labels for one in issues)) if guesses else set()
        )
        self._headings = [_heading_pattern(one) for one in rule.headings or ()]
        self._forms = (
            bug_forms(
                [one.headings for one in issues],
                list(map(_kind, issues, judged)),
                (one.headings for one in issues if any(map(VERSION_NUMBER.search, one.excerpt))),
            )
            if guesses and rule.headings is None
            else {}
        )

    def of(self, issue: Issue) -> Judgement | None:
        if named := self._named_in_settings(issue):
            return named
        if not (sign := self._guessed(issue)):
            return None
        other = _other_kind(issue.labels, issue.type)
        if not other and sign.reason is Reason.FORM:
            other = _other_kind(tuple(title_tags(issue.title)[:1]), None)
        if other:
            return Judgement(False, Reason.OTHER_KIND, other)
        if issue.closed_at and issue.closed_at - issue.created_at <= _TRIAGED_WITHIN:
            outcomes = (*issue.labels, issue.state_reason or "")
            if outcome := next(filter(is_unfixed_outcome, outcomes), None):
                name = self._rule.dismissal(issue.labels, issue.state_reason) or outcome.replace("_", " ")
                return Judgement(False, Reason.DISMISSED, name)
        return sign

    def _named_in_settings(self, issue: Issue) -> Judgement | None:
        for pattern in self._rule.titles or ():
            if matches_any(issue.title, [pattern]):
                return Judgement(True, Reason.TITLE, pattern)
        for heading in issue.headings if self._headings else ():
            if matches_any(heading, self._headings):
                return Judgement(True, Reason.FORM, heading)
        return None

    def _guessed(self, issue: Issue) -> Judgement | None:
        if levels := self._levels.intersection(issue.labels):
            return Judgement(True, Reason.SCALE, min(levels))
        if self._guesses_titles and (tag := _bug_tag(issue.title)):
            return Judgement(True, Reason.TITLE, tag)
        form = self._forms.get(issue.headings)
        return Judgement(True, Reason.FORM, form) if form else None


def _heading_pattern(setting: str) -> str:
    return "*".join(map(plain_heading, setting.split("*")))


def _bug_tag(title: str) -> str:
    if tag := next(filter(is_bug_label, title_tags(title)), None):
        return plain_words(tag) or "bug"
    # Reporters also type in front of the tag that the form fills in.
    return "bug" if title.startswith(_BUG_SIGNS) or title.casefold().endswith("[bug]") else ""


def _kind(issue: Issue, judged: Judgement) -> Kind:
    if (other := _other_kind(issue.labels, issue.type)) and not judged.is_fault:
        return "question" if is_question(other) else "other"
    return "bug" if judged.reason in (Reason.LABEL, Reason.TYPE) else None


@lru_cache(maxsize=CACHED_LABELS)
def _other_kind(labels: tuple[str, ...], issue_type: str | None) -> str:
    """For an issue that has no bug label or type. Any type then says that it is something else."""
    return issue_type or next(filter(is_other_kind, labels), "")


def _levels_of_bugs(labels: Iterable[str]) -> set[str]:
    """Where one level of a scale says bug, as `P3: minor bug` does, so are the others, but for wishes."""
    scales = defaultdict(set)
    for label in set(labels):
        if (level := _LEVEL.fullmatch(plain_words(label))) and not _NO_FAILURE.search(level[2]):
            scales[level[1]].add(label)
    # `T8 Crash` names one kind of failure among others, and says nothing of the scale.
    of_bugs = (
        levels
        for levels in scales.values()
        if any(is_bug_label(one) and "bug" in plain_words(one).split() for one in levels)
    )
    return set().union(*of_bugs)


def _with_copies_once(issues: Sequence[Issue], judged: list[Judgement]) -> list[Judgement]:
    """Of a bug and its copies for other branches, only the first that counts is kept."""
    counted: set[int] = set()
    first_titled: dict[str, tuple[Issue, str]] = {}
    for at, issue in enumerate(issues):
        if not judged[at].is_fault:
            continue
        branch, title = _branch_and_rest(issue.title)
        first, first_branch = first_titled.get(title, (None, ""))
        port = _port_among((*issue.labels, branch))
        if issue.copy_of is not None:
            is_copy = issue.copy_of in counted
        elif port:
            # The label `backport` may also ask for one, on the original. `Backport:` may name a topic.
            is_tagged = port == branch and f"[{port}]" in issue.title and "port" in port.casefold()
            is_copy = bool(first and title) or is_tagged or "forward" in port.casefold()
        else:
            is_copy = bool(
                first
                and branch not in ("", first_branch)
                and first.author == issue.author
                and issue.created_at - first.created_at <= _COPIED_WITHIN
            )
        if is_copy:
            judged[at] = Judgement(False, Reason.COPY)
        else:
            first_titled[title] = issue, branch
        counted.add(issue.number)
        counted.add(issue.copy_of or issue.number)
    return judged


def _branch_and_rest(title: str) -> tuple[str, str]:
    """`[2.7.x] Hangs`, `Backport: Hangs` and `Hangs [2.7 backport]` may all be copies of `Hangs`."""
    for tag in filter(None, (_TAG.match(title), _OPENING.match(title), _LAST_TAG.search(title))):
        if _PORT.fullmatch(plain_words(tag[1])) or _BRANCH.fullmatch(plain_words(tag[1])):
            return tag[1], title.replace(tag[0], "", 1).strip(" :")
    return "", title


@lru_cache(maxsize=CACHED_LABELS)
def _port_among(names: tuple[str, ...]) -> str:
    return next((name for name in reversed(names) if _PORT.fullmatch(plain_words(name))), "")
