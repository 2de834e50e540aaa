"""Which of a repository's issue forms are for bugs, by what they ask and how triage labels them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

Headings = tuple[str, ...]
Kind = Literal["bug", "question", "other", None]
"""What triage has called a report, if anything."""

_ASKS_FOR_A_FAILURE = re.compile(
    r"reproduc|\brepro\b|\b(?:actual|current|observed) (?:behaviou?r|results?|output)|\bbug\b|what happen"
    r"|\binstead\b|went wrong|stack ?trace|traceback|backtrace|error (?:message|output)|\bcrash"
)
_ASKS_FOR_A_SETUP = re.compile(r"\b(?:versions?|environment|operating system|os|platform|logs?|info)\b")
_ASKS_FOR_A_WISH = re.compile(
    r"\b(?:feature|enhancement|proposal|alternatives?|use cases?|motivation|question|acceptance criteria"
    r"|solution you'?d like|would you like|desired)\b"
)

# A heading belongs to a form once this many reports have it. The reporters' own headings do not recur.
_FEWEST_REPORTS = 3
# Reporters drop headings and forms are revised: this much overlap is still the same form.
_SAME_FORM = 0.6
_MOST_FORMS = 60
_MOST_REPORTS = 0.75
# Triage turns some of any bug form's reports into questions and wishes, but not this many.
_TOO_MANY_OTHERS = 0.25
# Whoever needs help has a failure to tell of, and takes a form that asks for one. A wish does not fit there.
_TOO_MANY_QUESTIONS = 0.5
# The share of bug labels that bears out a form which asks only for a setup, and one that asks nothing known.
_SOME_BUGS, _MANY_BUGS = 0.05, 0.2


@dataclass
class _Form:
    headings: frozenset[str]
    kinds: Counter[Kind] = field(default_factory=Counter)
    versions: int = 0

    @property
    def gets_versions(self) -> bool:
        """Whether its answers show that it asks for a setup, in whatever words."""
        return self.versions >= max(_FEWEST_REPORTS, _MOST_REPORTS * self.kinds.total())


def bug_forms(
    headings: Sequence[Headings], kinds: Sequence[Kind], with_a_version: Iterable[Headings] = ()
) -> dict[Headings, str]:
    """For the headings of each report that came from a bug form, the one by which to name that form.

    `with_a_version` has the headings of each report that states one.

    >>> report, wish = ("version", "steps to reproduce"), ("version", "use case")
    >>> bug_forms([report] * 3 + [wish] * 3, [None] * 6)
    {('version', 'steps to reproduce'): 'steps to reproduce'}
    """
    reports = Counter(headings)
    uses = Counter[str]()
    for own, count in reports.items():
        uses.update(dict.fromkeys(own, count))
    recurring = {own: frozenset(one for one in own if uses[one] >= _FEWEST_REPORTS) for own in reports}
    form_of = _forms(Counter(filter(None, map(recurring.__getitem__, headings))))
    for (own, kind), count in Counter(zip(headings, kinds, strict=True)).items():
        if recurring[own]:
            form_of[recurring[own]].kinds[kind] += count
    for kept in filter(None, map(recurring.__getitem__, with_a_version)):
        form_of[kept].versions += 1
    everywhere, forms = Counter(kinds), {form.headings: form for form in form_of.values()}.values()
    rivals = sum(form.gets_versions for form in forms) - 1
    names = {
        form.headings: _name(form.headings, uses) if _is_for_bugs(form, everywhere, rivals) else ""
        for form in forms
    }
    return {own: name for own, kept in recurring.items() if kept and (name := names[form_of[kept].headings])}


def _forms(reports: Counter[frozenset[str]]) -> dict[frozenset[str], _Form]:
    """Each set of headings joins the commonest form that it resembles, or is a form of its own."""
    form_of: dict[frozenset[str], _Form] = {}
    common: list[_Form] = []
    for own, _ in reports.most_common():
        alike = (form for form in common if len(own & form.headings) >= _SAME_FORM * len(own | form.headings))
        form_of[own] = next(alike, None) or _Form(own)
        if form_of[own].headings is own and len(common) < _MOST_FORMS:
            common.append(form_of[own])
    return form_of


def _is_for_bugs(form: _Form, everywhere: Counter[Kind], rivals: int) -> bool:
    """`rivals` is how many forms beside this one get versions, as a form for wishes may."""
    reports, bugs = form.kinds.total(), form.kinds["bug"]
    others, usual = form.kinds["question"] + form.kinds["other"], max(_TOO_MANY_OTHERS * reports, bugs / 2)
    failures, setups, wishes = (
        len(_matching(asks, form.headings))
        for asks in (_ASKS_FOR_A_FAILURE, _ASKS_FOR_A_SETUP, _ASKS_FOR_A_WISH)
    )
    if failures > wishes:
        return form.kinds["other"] <= usual and others <= max(_TOO_MANY_QUESTIONS * reports, usual)
    if others > usual or len(form.headings) < 2 or reports < _FEWEST_REPORTS:
        return False
    if (setups or form.gets_versions) and not wishes:
        has_bug_labels = everywhere["bug"] >= _SOME_BUGS * everywhere.total()
        return bugs >= _SOME_BUGS * reports or not (has_bug_labels or (rivals and not setups))
    # Its words say nothing, or are in another language. Wishes must then be seen to come in another way.
    is_apart = everywhere["question"] + everywhere["other"] - others >= max(_FEWEST_REPORTS, 4 * others)
    return is_apart and bugs >= max(_FEWEST_REPORTS, _MANY_BUGS * reports, 4 * others)


def _name(headings: frozenset[str], uses: Counter[str]) -> str:
    telling = _matching(_ASKS_FOR_A_FAILURE, headings) or _matching(_ASKS_FOR_A_SETUP, headings) or headings
    return min(telling, key=lambda one: (-uses[one], one))


def _matching(asks: re.Pattern[str], headings: Iterable[str]) -> list[str]:
    return list(filter(asks.search, headings))
