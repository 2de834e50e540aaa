"""Reads a commit's message down to the few facts that say whether it is a fix. The text is not kept."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from connectors.git.words import describes_fix, is_new_work
from connectors.patterns import matches_any
from connectors.versions.scrubbing import scrubbed

_LONGEST_SUBJECT = 160
_LONGEST_MESSAGE = 20_000
_PULL_REQUEST = 30
"""A merge of more commits brings in a whole branch, which one closed issue does not make a fix."""

FIX, OTHER, MAYBE_OTHER = "fix", "other", "maybe other"
"""What a message's type says. `MAYBE_OTHER` names a part of the product in projects without a convention."""
_TYPE_WORDS = {
    FIX: "fix fixes fixed bug bugfix hotfix 🐛 🚑 ambulance",
    OTHER: "feat feature enh sty doc docs refactor ✨ 📝 ♻ 🎨 sparkles memo recycle art",
    MAYBE_OTHER: """chore style build bld ci test tests tst perf release rel maint mnt dep deps api bench dev
        typ types wip dx workflow minor medium major cleanup reorg optim new update upgrade breaking
        task add imp ref change ⚡ ✅ 🔧 🔥 ⬆ 🔖 💄 🚧 zap wrench fire""",
}
_TYPES = {word: meaning for meaning, words in _TYPE_WORDS.items() for word in words.split()}
_TYPE = re.compile(
    r"""(?: (?:\[[A-Z]+-\d+\]|[A-Z]+-\d+):?\ * )?
    (?: (?P<plain>[A-Za-z]+) (?:[/,+&]\ ?[A-Za-z]+)* \ ?(?:\((?P<scope>[^)]*)\))? !? \ ?:
      | \[ (?P<bracket>[A-Za-z]+) (?:[/\ ][\w.\ -]+)? \]
      | :(?P<code>\w+): | (?P<emoji>[\u2600-\u2bff\U0001f300-\U0001faff]) )""",
    re.VERBOSE,
)
_SCOPE_ASIDE = re.compile(r"docs?|tests?|ci|deps(?:-dev)?|lint|typos?|readme", re.IGNORECASE)
_MERGE = re.compile(
    r"""Merge\ pull\ request\ (?P<number>\#\d+) (?: \ from\ [^/\s]*/? | \ in\ \S+\ from\ ) (?P<branch>\S*)
    | Auto\ merge\ of\ \#\d+\ -\ [^:\s]*:? (?P<bors>\S*) | Merged\ in\ (?P<bitbucket>\S+)\ \(pull
    | Merge\ (?:remote[-\ ](?:tracking\ )?)? (?:branch(?:es)?|tag|commit)\ ' (?P<local>[^\s']+)
    | Merge\ (?: \w+://|git@|[\w.-]+:\S|[0-9a-f]{40}\ into )""",
    re.VERBOSE,
)
_NO_TITLE = re.compile(r"\*|#|Conflicts:|[\w-]+-by:|See merge request|.{1,80} says:(?:\n|$)")
_OWNER = re.compile(r"(?<=\d from )[^/\s]+/")
_ABOUT_THE_FIX = re.compile(r"\b(?:tests?|tst|docs?|changelog|release notes?|review)\b", re.IGNORECASE)
_TITLED_MERGE = re.compile(r"""^(?:Merged PR \d+: |Merge (?:pull request |PR )?#\d+: |Merge "(?=.*"))""")
_REVERT = re.compile(r"""(?:[\w/.-]+: )?(?:revert(?:s|ed|ing)?\b|rev:|back(?:ed)? ?out\b)""", re.IGNORECASE)
_REAPPLY = re.compile(r"""\W*(?:revert\W+revert\b(?!\W+revert)|re-?(?:apply|land)\b)""", re.IGNORECASE)
_HEX = re.compile("[0-9a-f]{7}")
_SHA = r"(?:commit:?\s+)?(?:https?://\S+/commit/)?[(`'\"]?([0-9a-f]{7,64})\b"
_REVERTS = re.compile(rf"\bthis\s+reverts\s+{_SHA}")
_FIXES = re.compile(rf"^[ \t]*fixes:?\s+{_SHA}", re.MULTILINE)
_BLAMES = re.compile(
    rf"(?:regression|regressed|introduced|broken?|caused)\s+(?:\w+\s+){{0,3}}?(?:in|by|from|since|with)\s+(?:the\s+)?{_SHA}"
)
_CLOSES = re.compile(
    r"\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?\s+(?:issue\s+|bug\s+)?"
    r"(?:([\w.-]+/[\w.-]+)?#|gh-|https?://[^/\s]+/([\w.-]+/[\w.-]+)/issues/)(\d{1,9})\b"
)


class Message(NamedTuple):
    subject: str
    type: str | None
    has_fix_words: bool
    says_fixes_issue: bool
    """As in `Fixes #7`, which is also how people close a wish for a feature."""
    matches_setting: bool
    is_revert: bool
    has_fixes_line: bool
    closes: Sequence[str]
    """Issues, as `#7` or `owner/name#7`."""
    blames: Sequence[str]
    """The SHAs, whole or short, of what it calls its origin."""


def read_message(text: str, fix_messages: Sequence[str] = (), merged: Sequence[str] = ()) -> Message:
    """`merged` has the messages of the commits that a merge brings in, other merges left out."""
    own, has_title = _read(text, fix_messages)
    if not merged:
        return own
    parts = [_read(part, fix_messages)[0] for part in merged]

    work = [part for part in parts if part.type == FIX or not _ABOUT_THE_FIX.search(part.subject)] or parts

    def mostly(says: Callable[[Message], bool]) -> bool:
        # The first commit tells what a pull request is for. Fixes after it often mend its own work.
        votes = 2 * sum(map(says, work))
        return votes >= len(work) if says(work[0]) else votes > len(work) and len(parts) > _PULL_REQUEST

    is_typed = 2 * sum(bool(part.type) for part in parts) >= len(parts)
    merged_type = FIX if mostly(lambda part: part.type == FIX) else MAYBE_OTHER if is_typed else None
    closing = [own, *parts] if len(parts) <= _PULL_REQUEST else [own]
    more = f" (and {len(parts) - 1} more)" if len(parts) > 1 else ""
    return Message(
        subject=own.subject if has_title else work[0].subject[: _LONGEST_SUBJECT - len(more)] + more,
        type=own.type or merged_type,
        has_fix_words=own.has_fix_words or mostly(lambda part: part.has_fix_words),
        says_fixes_issue=own.says_fixes_issue or mostly(lambda part: part.says_fixes_issue),
        matches_setting=own.matches_setting or mostly(lambda part: part.matches_setting),
        is_revert=own.is_revert or mostly(lambda part: part.is_revert),
        has_fixes_line=own.has_fixes_line or mostly(lambda part: part.has_fixes_line),
        closes=sorted({issue for part in closing for issue in part.closes}),
        blames=own.blames or [sha for part in parts[:_PULL_REQUEST] for sha in part.blames],
    )


def _read(text: str, fix_messages: Sequence[str]) -> tuple[Message, bool]:
    """And whether it has a title, which git's own message for a merge lacks."""
    text = text[:_LONGEST_MESSAGE].strip()
    first, body = _first_line(text)
    subject, branch, number, has_title = _TITLED_MERGE.sub("", first), "", "", True
    if merge := _MERGE.match(subject):
        branch = merge["branch"] or merge["bors"] or merge["bitbucket"] or merge["local"] or ""
        number = f" ({merge['number']})" if merge["number"] else ""
        has_title = bool(body) and not _NO_TITLE.match(body)
        subject, body = _first_line(body) if has_title else ("Merge", "")
    lower = text.lower()
    may_name_commit = _HEX.search(lower)
    reverted, fixed, blamed = (
        pattern.findall(lower) if may_name_commit else [] for pattern in (_REVERTS, _FIXES, _BLAMES)
    )
    closes = list(_CLOSES.finditer(lower)) if any(sign in lower for sign in ("#", "gh-", "/issues/")) else []
    # Only at the start of the subject does "Fix #7" say more than that an issue is closed.
    words = (
        (subject[:1] + _CLOSES.sub("", subject[1:].lower()), _CLOSES.sub("", body.lower()))
        if closes
        else (subject, body)
    )
    is_fix_branch = (
        bool(branch)
        and not is_new_work(subject)
        and describes_fix(f"{re.sub('[-_/]', ' ', branch)}, {words[0]}", "")
    )
    message = Message(
        subject=(scrubbed(_OWNER.sub("", subject)) + number)[:_LONGEST_SUBJECT],
        type=_type(subject),
        has_fix_words=is_fix_branch or describes_fix(*words),
        says_fixes_issue=any(found[0].startswith("fix") for found in closes) and not is_new_work(subject),
        matches_setting=any(
            matches_any(part, fix_messages) for part in (subject, first, text) if fix_messages
        ),
        is_revert=bool(_REVERT.match(subject) or _REVERTS.match(body.lower()))
        and not _REAPPLY.match(subject),
        has_fixes_line=any(not sha.isdigit() or len(sha) >= 12 for sha in fixed),
        closes=[f"{found[1] or found[2] or ''}#{found[3]}" for found in closes],
        blames=(reverted if _REVERT.match(subject) else []) or fixed or reverted or blamed,
    )
    return message, has_title


def _first_line(text: str) -> tuple[str, str]:
    first, _, rest = text.partition("\n")
    return first[:1000].strip(), rest.strip()


def _type(subject: str) -> str | None:
    found = _TYPE.match(subject)
    if not found:
        return None
    said = _TYPES.get((found["plain"] or found["bracket"] or found["code"] or found["emoji"]).lower())
    return OTHER if said == FIX and _SCOPE_ASIDE.fullmatch(found["scope"] or "") else said
