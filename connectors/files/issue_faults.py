"""Which issues of a list are faults, and what the summary line says about the others."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import chain

from connectors.fault_rule import FaultRule, Judgement, Reason
from connectors.files import issue_fields, names
from connectors.files.errors import ReadError, counted, listed, quoted
from connectors.files.grid import Grid
from connectors.files.names import Role
from connectors.files.trackers import Tracker
from connectors.label_words import is_dismissal, plain_words

# These are matched against `names.squeezed` texts, beside the English words that the rule knows.
_BUG_TYPE = re.compile(
    names.plain(
        "bug|fault|failure|error|anomalie|erro|errore|errores|defeito|defecto|fout|błąd|"
        "ошибка|баг|дефект|故障|错误"
    )
)
_OWN_BUG_TYPE = re.compile(r"(?!.*\b(?:not?|non)\b)(?:.+ (?:bug|defect)|(?:bug|defect) (?:sub ?)?task)")
_DISMISSAL = re.compile(
    names.plain(
        "(itens)?dupli(c|k|qu|z)[a-z]{0,6}|doppelt|дубликат|дубль|"
        "重複|重复|중복|invalid[aoe]?|ungultig|nonvalid[eo]|novalid[ao]|ongeldig|無効|无效|"
        "keinfehler|pasunbug|noesunerror|naoeum(bug|erro)|неошибка|"
        "nochangerequired|rejected|abgewiesen|rejetee?|rechazad[ao]|rejeitad[ao]|отклонена?|отклонено|却下|已拒绝"
    )
)
# As in "Not a Bug - Configuration".
_EXPLANATION = re.compile(r"(?<=\w) [-–(].*")
_WISHES = frozenset({"enhancement", "feature", "wishlist"})
_TRUTHS = {"true": True, "yes": True, "y": True, "1": True} | dict.fromkeys(
    ("false", "no", "n", "0", ""), False
)
_DISMISSED, _UNLABELLED = "duplicate or invalid", "with no bug label"
_LEFT_OUT = {
    Reason.DISMISSED: _DISMISSED,
    Reason.COPY: "copied for other branches",
    Reason.AUTHOR: "by excluded authors",
    Reason.NOT_REQUIRED: "without a required label",
}


def find_faults(
    grid: Grid, tracker: Tracker, rule: FaultRule, labels: list[tuple[str, ...]], signs: dict[int, Judgement]
) -> list[bool]:
    """Whether each issue is a fault. `signs` overrule the labels. Refuses a list in which none is."""
    header, kinds = grid.header, _kinds(grid, rule)
    has_types = header.has(Role.TYPE, Role.IS_BUG)
    types_decide = header.has(Role.IS_BUG) or len({names.squeezed(kind) for kind in set(kinds) if kind}) > 1
    # Elsewhere than on these two the type says what an issue is: a story labelled `regression` is a story.
    is_forge = tracker in (Tracker.GITHUB, Tracker.GITLAB)
    holds_only_bugs = tracker in (Tracker.BUGZILLA, Tracker.MANTIS) and not has_types
    by_labels = header.has(Role.LABELS) and (
        rule.labels is not None
        or (is_forge and not header.has(Role.IS_BUG))
        or not (types_decide or holds_only_bugs)
    )
    counts_all = not (has_types or by_labels or rule.every_issue)
    if counts_all:
        grid.notes.append("rows count as bugs, as no column gives their type (--type-column)")
    elif rule.every_issue:
        grid.notes.append("every issue counts, whatever its type or labels (--every-issue)")
    applied = replace(
        rule, labels=rule.labels if by_labels else (), every_issue=rule.every_issue or counts_all
    )

    @cache
    def why_not(
        kind: str, labels: tuple[str, ...], states: tuple[str, ...], severity: str | None, author: str | None
    ) -> str:
        words = list(map(names.squeezed, states))
        if counts_all and _WISHES.intersection([*words, names.squeezed(severity or "")]):
            return "enhancement"
        is_dismissed = any(map(_DISMISSAL.fullmatch, words)) or any(
            is_dismissal(state) or is_dismissal(_EXPLANATION.sub("", state)) for state in states
        )
        spelled = kind if tracker is Tracker.GITHUB else _as_the_rule_spells(kind, rule)
        judgement = applied.judge(labels, spelled or None, "duplicate" if is_dismissed else None, author)
        if judgement.is_fault:
            return ""
        otherwise = _UNLABELLED if by_labels and not (types_decide and kind) else kind or "with no type"
        return _LEFT_OUT.get(judgement.reason, otherwise)

    states = issue_fields.cells(grid, Role.RESOLUTION, Role.STATUS)
    authors = issue_fields.authors(grid) if rule.exclude_authors else [None] * len(grid)
    reasons = list(map(why_not, kinds, labels, states, issue_fields.texts(grid, Role.SEVERITY), authors))
    for at, sign in signs.items():
        reasons[at] = "" if sign.is_fault else _LEFT_OUT.get(sign.reason, reasons[at])
    left_out = Counter(filter(None, reasons))
    if all(reasons):
        raise _no_faults(left_out, kinds, labels)
    grid.notes.extend(_notes(grid, left_out))
    return [not reason for reason in reasons]


def has_own_types(rule: FaultRule) -> bool:
    """Whether the user has named the types that count."""
    return rule.exact_types or rule.types != FaultRule().types


def _kinds(grid: Grid, rule: FaultRule) -> list[str]:
    """Each issue's type. A column such as `is_bug` stands for one, unless the user chose among the types."""
    header = grid.header
    is_chosen = header.has(Role.TYPE) and (Role.TYPE in header.named or has_own_types(rule))
    if is_chosen or not header.has(Role.IS_BUG):
        return (
            list(map(issue_fields.tidy, grid.column(Role.TYPE).cells))
            if header.has(Role.TYPE)
            else [""] * len(grid)
        )
    column = grid.column(Role.IS_BUG)
    truths = [_TRUTHS.get(cell.casefold()) for cell in column.cells]
    if None in truths:
        raise column.error(truths.index(None), "must be true or false")
    return ["Bug" if truth else "other" for truth in truths]


def _as_the_rule_spells(kind: str, rule: FaultRule) -> str:
    word = names.squeezed(kind)
    if not has_own_types(rule):
        return "Bug" if _BUG_TYPE.fullmatch(word) or _OWN_BUG_TYPE.fullmatch(plain_words(kind)) else kind
    return next((named for named in rule.types if word and names.squeezed(named) == word), kind)


def _notes(grid: Grid, left_out: Counter[str]) -> list[str]:
    notes = []
    if left_out:
        which = listed(f"{count:,} {reason}" for reason, count in left_out.most_common())
        advice = ": if all are bugs, pass --every-issue" if _UNLABELLED in left_out else ""
        notes.append(f"{counted(left_out.total(), 'issue')} not counted ({which}){advice}")
    if _DISMISSED not in left_out:
        columns = listed(quoted(column.name) for column in grid.columns_for(Role.RESOLUTION))
        why = f"by {columns}" if columns else "as no column gives a resolution (--resolution-column)"
        notes.append(f"none left out as {_DISMISSED}, {why}")
    return notes


def _no_faults(left_out: Counter[str], kinds: list[str], labels: list[tuple[str, ...]]) -> ReadError:
    which = listed(f"{count:,} {reason}" for reason, count in left_out.most_common())
    message = f"no bug among {counted(len(kinds), 'issue')} ({which})"
    if left_out.keys() <= set(_LEFT_OUT.values()):
        return ReadError(message)
    for what, values in (("types (--bug-type)", kinds), ("labels (--bug-label)", chain(*labels))):
        if common := [value for value, _ in Counter(filter(None, values)).most_common()]:
            message += f". Choose from its {what}: {listed(common)}"
    return ReadError(f"{message}. If all are bugs, pass --every-issue")
