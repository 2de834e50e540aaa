"""Which faults are severe, by their labels, a form's field, or a file's priority or severity."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from connectors.label_words import CACHED_LABELS, in_words, plain_words, word_set
from connectors.patterns import matches_any
from connectors.versions.excerpt import answers_to

# Ranks of the words that scales use. A label that has any other word is on no scale.
_LOW, _MIDDLE, _HIGH, _SEVERE = range(4)
_RANKS = {
    _SEVERE: word_set("""critical, crit, blocker, blockers, blocking, showstopper, urgent, highest,
        immediate, emergency, fatal, catastrophic, grave, severe, dataloss, security, vulnerability, cve,
        kritisch, critique, bloquant"""),
    _HIGH: word_set("high"),
    _MIDDLE: word_set("major, important, serious, significant, medium, moderate, normal"),
    _LOW: word_set("low, lowest, minor, trivial, cosmetic, nice, backlog, chore, annoyance, someday"),
}
_RANK_OF = {word: rank for rank, words in _RANKS.items() for word in words}
_SCALE_WORDS = word_set("priority, prio, pri, severity, sev, impact, importance, urgency, level, p, s")
_NEUTRAL = _SCALE_WORDS | word_set("""type, kind, category, issue, bug, defect, regression, status, flag,
    tag, c, i, t, x, release, upcoming, ga, beta, launch, ship, soon, longterm, to, have, fix, risk, very""")
_PHRASES = re.compile(r"\b(?:data (?:loss|corruption)|show stopper|very high|blocks (?:the )?release)\b")
_LEVEL = re.compile(r"(?:(?:bug|issue) )?(?:(p|s)(?:riority|rio|ri|everity|ev)? ?){1,2}(\d)\b ?(.*)")
# With no other level beside it, s3 is a storage service.
_SERVICE = re.compile(r"s3\b")
_FIELD = re.compile(r"(?:\w+ ){0,2}(?:severity|priority)(?: level| of \w+ \w+)?")


class SeverityRule:
    """Tells severe faults from others. Scales are judged from all that the repository uses.

    Args:
        labels: Every label of the repository.
        patterns: The setting `severe.labels`. If given, only what matches one is severe.
        priorities: Every value of a file's priority and severity columns.
        excerpts: The faults' excerpts, only so that `description` can mention a form's field.

    >>> rule = SeverityRule(["P0", "P1", "P2", "data loss"])
    >>> rule.is_severe(["bug", "P0"]), rule.description
    (True, "the labels 'P0' and 'data loss'")
    """

    def __init__(
        self,
        labels: Iterable[str],
        patterns: Sequence[str] | None = None,
        priorities: Iterable[str] = (),
        excerpts: Iterable[Sequence[str]] = (),
    ) -> None:
        self._patterns = patterns
        labels, priorities = set(labels), set(priorities)
        if patterns is None:
            self._labels, unclear_labels = _severe_among({label: plain_words(label) for label in labels})
            self._priorities, unclear = _severe_among({text: _as_priority(text) for text in priorities})
            unclear += unclear_labels
        else:
            self._labels = {label for label in labels if matches_any(label, patterns)}
            self._priorities, unclear = {text for text in priorities if matches_any(text, patterns)}, []
        answers = {answer for excerpt in excerpts for answer in self._severe_answers(excerpt)}
        parts = (
            in_words("the label", "the labels", self._labels),
            in_words("the priority", "the priorities", self._priorities),
            in_words("the form's answer", "the form's answers", answers),
        )
        self.description = "; ".join(filter(None, parts))
        """What was recognised, in words; empty if nothing was."""
        self.unclear = (
            f"{in_words('The level', 'The levels', unclear)} could run either way: "
            "name the severe ones in severe.labels."
            if unclear
            else ""
        )
        """A sentence on numbered levels that were not guessed at; empty if there are none."""

    def is_severe(
        self, labels: Iterable[str], excerpt: Sequence[str] = (), priorities: Iterable[str] = ()
    ) -> bool:
        """Whether a fault with these labels, this excerpt and these cells of a file is severe."""
        labels, priorities = tuple(labels), tuple(priorities)
        if not (self._labels.isdisjoint(labels) and self._priorities.isdisjoint(priorities)):
            return True
        # A maintainer's label or field outranks the reporter's own view.
        return any(self._severe_answers(excerpt)) and not (priorities or any(map(is_rating, labels)))

    def _severe_answers(self, excerpt: Sequence[str]) -> Iterator[str]:
        for answer in answers_to(_FIELD, excerpt):
            level = re.split(r": | [-–—] | \(|\. ", answer)[0]
            if _is_severe_answer(level) if self._patterns is None else matches_any(level, self._patterns):
                yield level


def _severe_among(words_of: dict[str, str]) -> tuple[set[str], list[str]]:
    """The severe names, and those on a scale whose direction is unclear, given each name's plain words."""
    ranks = {name: _rank(words) for name, words in words_of.items()}
    severe = {name for name, rank in ranks.items() if rank == _SEVERE}
    scales: dict[str, dict[str, int]] = defaultdict(dict)
    for name, words in words_of.items():
        if level := _LEVEL.fullmatch(words):
            scales[level[1]][name] = int(level[2])
    unclear: list[str] = []
    for levels in scales.values():
        if all(_SERVICE.match(words_of[name]) and ranks[name] is None for name in levels):
            continue
        worst = _worst_level(levels, ranks)
        severe |= {name for name, level in levels.items() if level == worst and ranks[name] is None}
        severe |= {name for name, level in levels.items() if level == worst == 0}
        if severe.isdisjoint(levels) and all(ranks[name] is None for name in levels):
            unclear += levels
    # `high` is severe only as the top of its scale. Security and data loss are on no scale.
    if not any(not re.search("secur|vulner|cve|data", words_of[name]) for name in severe):
        severe |= {name for name, rank in ranks.items() if rank == _HIGH}
    return severe, unclear


def _worst_level(levels: dict[str, int], ranks: dict[str, int | None]) -> int | None:
    """0 or 1 where the lowest number is known to be the worst, as in P0 or in P1 beside P4-low."""
    lowest, highest = min(levels.values()), max(levels.values())
    middle = (lowest + highest) / 2
    worded = [(level, rank) for name, level in levels.items() if (rank := ranks[name]) is not None]
    # Positive where grave words have the high numbers and mild words the low ones.
    slope = sum((level - middle) * (rank - _MIDDLE) for level, rank in worded)
    if lowest == 0:
        return 0 if slope <= 0 and not {(0, _LOW), (0, _MIDDLE)} & set(worded) else None
    return 1 if slope < 0 else None


@lru_cache(maxsize=CACHED_LABELS)
def _rank(words: str) -> int | None:
    if level := _LEVEL.fullmatch(words):
        # After a level any words may follow, as in p2-edge-case.
        rest = _PHRASES.sub("critical", level[3]).split()
        is_denied = not {"not", "non", "no"}.isdisjoint(rest)
        return _LOW if is_denied else min((_RANK_OF[word] for word in rest if word in _RANK_OF), default=None)
    parts = [word for word in _PHRASES.sub("critical", words).split() if not re.fullmatch(r"v?\d+", word)]
    is_on_scale = not _SCALE_WORDS.isdisjoint(parts) or parts[:1] == ["severe"]
    if is_on_scale and parts[-1] in ("crash", "block") and len(parts) == 2:
        return _SEVERE
    if not all(word in _RANK_OF or word in _NEUTRAL for word in parts) or parts == ["blocking"]:
        return None
    if parts[:1] == ["severe"] and len(parts) > 1 and parts[1] not in ("bug", "defect", "issue"):
        parts = parts[1:]  # a prefix, as in `severe: regression`
    return min((_RANK_OF[word] for word in parts if word in _RANK_OF), default=None)


def is_rating(label: str) -> bool:
    """Whether a label is a level of priority or severity."""
    words = plain_words(label)
    return _rank(words) is not None or bool(_LEVEL.fullmatch(words) and not _SERVICE.match(words))


def _as_priority(text: str) -> str:
    """A cell's words as a label would have them, since `2` and `crash` are levels only in such a column."""
    words = plain_words(text)
    return words if not words or _LEVEL.fullmatch(words) else f"priority {words}"


def _is_severe_answer(level: str) -> bool:
    words = _as_priority(level)
    return _rank(words) == _SEVERE or words in ("p0", "s0") or words.startswith("priority blocking all")
