"""What a label, an issue type or a resolution says about an issue.

Labels are matched whole, once their decoration is gone, so that `metabug`, `not a bug` and `upstream bug`
stay out while `Type: Bug :bug:` and `C-bug` get in.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Above the labels of the largest repositories, so that a pass over their issues reads each label once.
CACHED_LABELS = 16_384
# GitHub allows 50 characters. A longer cell of a file is prose.
_LONGEST = 100

_EMOJI_CODE = re.compile(r"(?<![\w:]):[\w+-]+:")
_CAMEL_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_WORD = re.compile(r"[^\W_]+")


def word_set(words: str) -> frozenset[str]:
    """The comma-separated words."""
    return frozenset(word.strip() for word in words.split(","))


def in_words(one: str, several: str, names: Iterable[str], most: int = 6) -> str:
    """The sorted names after the fitting introduction, or nothing if there are none.

    >>> in_words("the label", "the labels", {"P0", "critical"})
    "the labels 'P0' and 'critical'"
    """
    ordered = [f"'{name}'" for name in sorted(names)]
    if len(ordered) > most:
        ordered[most - 1 :] = [f"{len(ordered) - most + 1} more"]
    if len(ordered) > 1:
        return f"{several} {', '.join(ordered[:-1])} and {ordered[-1]}"
    return f"{one} {ordered[0]}" if ordered else ""


def one_of(phrases: str) -> str:
    """A group of the comma-separated expressions."""
    return "(?:" + "|".join(" ".join(phrase.split()) for phrase in phrases.split(",")) + ")"


_ORDER = r"(?:\d{1,2} )?"  # 00 - Bug
_KIND = one_of("""(?:issue |bug )?type, kind, category, cat, class, classification, issue, is, template,
    tag, problem, nature, c, t, k, i, ty, typ, tipo""")
_STATUS = one_of("status, state, stat, st, triage, triaged, s, x, z")
_OUTCOME = one_of("resolution, resolved, closed, close, closing, reason, close reason, outcome, res, r")
_WEIGHT = one_of(r"severity, severe, sev, impact, priority, symptom, p\d, s\d")

_BUG = one_of("bugs?, bugreport, bugfix, defects?, regressions?, fehler, bogue, 缺陷, バグ, 不具合, 버그")
_FAILURE = one_of("""crash(?:es|er|ing)?, panics?, (?<= )ice, (?:wrong|incorrect) (?:results?|answers?),
    internal compiler error, miscompil(?:e|es|ation), wrong code, unsound(?:ness)?, segfaults?,
    segmentation fault, hangs?, deadlocks?, memory leaks?, data ?loss, data corruption, assertion failure,
    rejects valid, accepts invalid, freeze slow crash leak""")
_QUALITY = one_of("""confirmed, verified, validated, valid, reproduced, reproducible, accepted, known, new,
    possible, possibly, potential, probable, likely, suspected, unconfirmed, unverified, minor, major,
    critical, blocker, blocking, serious, fatal, hard, small, trivial, urgent, high, medium, low,
    functional, visual, ui, ux, gui, logic, native, site, core, runtime, compiler, app, product, security,
    performance, perf, correctness""")
_REPORT = one_of(rf"reports?, reported, fix, untriaged, triage, v?\d+, x, {_QUALITY}, {_BUG}, {_FAILURE}")
_BUG_LABEL = re.compile(
    _ORDER
    + one_of(
        rf"""(?:(?:{_KIND}|{_STATUS}|{_WEIGHT}|{_QUALITY}) )*(?:{_BUG}|{_FAILURE})(?: {_REPORT})*,
        (?:a|its a|is a) (?:bug|defect|regression), module (?:crash|regression|deadlock),
        (?:topic|area) crash,
        (?:{_KIND} )?(?:regress(?:ion|ed) (?:from|in|since)|(?:crash|ice|panic) on) .+"""
    )
)
# `bug: hmr` and `bug/2-confirmed` are bugs of some sort, unless the rest says otherwise.
_SORT_OF_BUG = re.compile(
    r"\W*(?:(?:type|kind|t|c)\W+)?(?:(?:bug|defect) ?[-:/(\[_]|(?:crash|regression) ?[:/])", re.IGNORECASE
)
_NO_SORT_OF_BUG = re.compile(
    r"\b"
    + one_of("""not?, non, bash, bounty, hunt, smash, squash, day, week, tracker, tracking, template, form,
        meta, upstream, external, third, 3rd, browser, duplicate, invalid, question, wish, feature,
        enhancement, reporter, reporting, handler, handling, tests?, testing, suite, free,
        compat(?:ible|ibility)?, for, prone, docs?, documentation, linear, logistic, models?""")
    + r"\b"
)

_VERDICT = rf"{_ORDER}(?:(?:{_KIND}|{_STATUS}|{_OUTCOME}) )*(?:as )?"
# Not `duplicates`, which is as often a topic.
_DUPLICATE = one_of("duplicated?, dupe?, duplikat, doublon, duplicado")
_DUPLICATE_LABEL = re.compile(rf"{_VERDICT}(?:bug )?{_DUPLICATE}(?: \w+)?")
_DISMISSAL = re.compile(
    _VERDICT
    + one_of(
        rf"""{_DUPLICATE}, invalid, spam, off ?topic,
        not ?(?:an? ?)?(?:bug|issue|problem|defect), no ?bug, non (?:bug|issue),
        not an? (?!{_QUALITY} )\w+ bug, no (?:bug|defect|fault) found,
        (?:{_DUPLICATE}|invalid) (?:bug|defect|issue|report),
        bug (?:invalid|duplicate|not a bug), not ?our ?(?:bug|issue|problem), not applicable, by ?design,
        (?:(?:works?|working|functions|behaves) ?)?(?:as ?)?(?:designed|intended), intentional,
        (?:works?|working) ?as ?expected, (?:expected|intended|correct) behaviou?r, user error,
        information provided, (?:usage |support |user )?question, support request,
        caused by (?:an? )?(?:extension|plugin|addon|third party),
        wrong (?:repo|repository|project|tracker),
        {_OUTCOME} (?:external|upstream|third party|expected|support|answered), {_KIND} support"""
    )
)
_UNFIXED = re.compile(
    _VERDICT
    + one_of("""not ?planned, (?:wont|will not|cant|cannot) ?(?:fix|do|implement), declined, rejected,
        abandoned, (?:lifecycle |auto )?(?:stale|rotten), (?:due to )?inactiv(?:e|ity),
        no (?:recent )?activity, expired, auto ?closed?, (?:closed )?by bot, obsolete,
        out of (?:scope|date), no response, no action,
        (?:cannot|can not|cant|could not|unable to|not|no|non) ?repro(?:duce|ducible|duced|duceable)?,
        (?:un|ir)reproducible, works ?for ?me, incomplete, insufficient ?(?:data|info|information), later,
        remind, deferred, moved, migrated, unresolved, eol, end of life""")
)
_UNTRIAGED = re.compile(
    rf"{_ORDER}(?:{_STATUS} )?"
    + one_of("""(?:needs?|pending|awaiting|awaits|requires|waiting (?:for|on)|to|for|in) ?(?:team )?triage,
        triage(?: (?:needed|required|pending|me|new|needs triage))?, untriaged, not triaged, to be triaged,
        unconfirmed, unreviewed, unlabell?ed, new(?: issue)?,
        needs? (?:kind|type|labels?|sorting|confirmation)""")
)
_QUESTION = one_of("questions?, query, support, help, discuss(?:ion)?")
_OTHER_KIND = re.compile(
    rf"{_ORDER}(?:(?:{_KIND}|a) )*(?:new )?"
    + one_of(f"""features?, feat, enhancements?, improvements?, ideas?, suggestions?, proposals?, rfc,
        wish(?:list)?, docs?, documentation, {_QUESTION}, tasks?,
        chore, epic, story, meta, clean ?up, refactor(?:ing)?, maintenance, tech(?:nical)? debt,
        tracking(?: issue)?, announcement""")
    + "(?: requests?| accepted)?"
)
_ANY_KIND = re.compile(r"(?:issue )?(?:type|kind|category) .+")
_MILESTONE = one_of(r"release, releases, ship, launch, ga, rc, beta, alpha, stable, final, next, v?\d+, x")
_BLOCKER = re.compile(
    rf"(?:(?:{_KIND}|{_STATUS}|{_WEIGHT}|{_MILESTONE}|prio|pri|p|sev|flag|bug|critical|upcoming|confirmed) )*"
    + one_of(
        rf"""blockers?, show ?stopper, releaseblocker, (?:{_MILESTONE}|{_WEIGHT}) blocking,
        block(?:s|ing)? (?:the )?{_MILESTONE}"""
    )
    + rf"(?: (?:{_MILESTONE}|for|bug|issue))*"
)


@lru_cache(maxsize=CACHED_LABELS)
def plain_words(label: str) -> str:
    """The label's words in lower case, without punctuation and emoji.

    >>> plain_words("[Type] Won't Fix :no_entry:"), plain_words("BugReport")
    ('type wont fix', 'bug report')
    """
    if len(label) > _LONGEST:
        return ""
    text = _CAMEL_JOINT.sub(" ", unicodedata.normalize("NFKC", without_emoji_codes(label)))
    return " ".join(_WORD.findall(re.sub("['’]", "", text).casefold()))


def without_emoji_codes(label: str) -> str:
    """The label without codes such as `:bug:`."""
    return _EMOJI_CODE.sub(" ", label).strip()


@lru_cache(maxsize=CACHED_LABELS)
def is_bug_label(label: str) -> bool:
    """Whether a label or an issue type calls an issue a bug, or a failure such as a crash."""
    words = plain_words(label)
    if not words:
        return label.strip() in ("🐛", "🐞", ":bug:", ":beetle:")
    if _BUG_LABEL.fullmatch(words):
        return True
    return bool(_SORT_OF_BUG.match(without_emoji_codes(label))) and not _NO_SORT_OF_BUG.search(words)


@lru_cache(maxsize=CACHED_LABELS)
def is_dismissal(label: str) -> bool:
    """Whether a label or a resolution says that the report was no new fault of this project."""
    return bool(_DISMISSAL.fullmatch(plain_words(label))) and not label.rstrip().endswith("?")


@lru_cache(maxsize=CACHED_LABELS)
def is_unfixed_outcome(label: str) -> bool:
    """Whether a label or a resolution says that the report was given up on, fault or not."""
    return bool(_UNFIXED.fullmatch(plain_words(label)))


@lru_cache(maxsize=CACHED_LABELS)
def asks_for_triage(label: str) -> bool:
    """Whether a label says that nobody has looked at the issue yet."""
    return bool(_UNTRIAGED.fullmatch(plain_words(label)))


@lru_cache(maxsize=CACHED_LABELS)
def is_other_kind(label: str) -> bool:
    """Whether a label or an issue type calls an issue a feature, a question or other work that is no bug."""
    return bool(_OTHER_KIND.fullmatch(plain_words(label)))


def is_question(label: str) -> bool:
    """Whether a label or an issue type says that the reporter needed help, and no change."""
    return is_other_kind(label) and bool(re.search(rf"\b{_QUESTION}\b", plain_words(label)))


@lru_cache(maxsize=CACHED_LABELS)
def names_a_kind(label: str) -> bool:
    """Whether a label says what an issue is, in whatever words, as `type: dependency-upgrade` does."""
    return is_other_kind(label) or bool(_ANY_KIND.fullmatch(plain_words(label)))


@lru_cache(maxsize=CACHED_LABELS)
def is_duplicate_label(label: str) -> bool:
    """Whether a label or a resolution says that the issue had been reported before."""
    return bool(_DUPLICATE_LABEL.fullmatch(plain_words(label))) and is_dismissal(label)


@lru_cache(maxsize=CACHED_LABELS)
def is_regression_label(label: str) -> bool:
    """Whether a label or an issue type says that something used to work."""
    return "regress" in plain_words(label) and is_bug_label(label)


@lru_cache(maxsize=CACHED_LABELS)
def is_blocker_label(label: str) -> bool:
    """Whether a label or a priority says that the issue holds up a release.

    >>> [is_blocker_label(one) for one in ("status/release-blocker", "blocked", "non-blocker", "ad blocker")]
    [True, False, False, False]
    """
    return bool(_BLOCKER.fullmatch(plain_words(label))) and not label.rstrip().endswith(("?", "-"))
