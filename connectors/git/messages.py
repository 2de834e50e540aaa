"""Reads a commit's message down to the few facts that say whether it is a fix. The text is not kept."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from connectors.git.words import describes_fix
from connectors.patterns import matches_any
from connectors.versions.scrubbing import scrubbed

_LONGEST_SUBJECT = 160
_LONGEST_MESSAGE = 20_000

FIX, OTHER, MAYBE_OTHER = "fix", "other", "maybe other"
"""What a message's type says. `MAYBE_OTHER` names a part of the product in projects without a convention."""
_TYPE_WORDS = {
    FIX: "fix fixes fixed bug bugfix hotfix 🐛 🚑 ambulance",
    OTHER: "feat feature enh sty style doc docs refactor ✨ 📝 ♻ 🎨 sparkles memo recycle art",
    MAYBE_OTHER: """chore build bld ci test tests tst perf release rel maint mnt dep deps api bench dev typ
        types wip dx workflow minor medium major cleanup reorg optim new update upgrade breaking task add
        imp ref change ⚡ ✅ 🔧 🔥 ⬆ 🔖 💄 🚧 zap wrench fire""",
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
    r"Merge(?:d in| pull request #\d+(?: in \S+)? from"
    r"| (?:remote[- ](?:tracking )?)?branch(?:es)?| tag| commit) '?([^\s']+)"
    r"|Auto merge of #\d+ - (\S+)|Merge (?:\w+://|git@|[0-9a-f]{40} into)"
)
_TITLED_MERGE = re.compile(r"""^(?:Merged PR \d+: |Merge (?:pull request |PR )?#\d+: |Merge "(?=.*"))""")
_REVERT = re.compile(r"""(?:[\w/.-]+: )?(?:revert(?:s|ed|ing)?\b|rev:|back(?:ed)? ?out\b)""", re.IGNORECASE)
_REAPPLY = re.compile(r"""\W*(?:revert\W+revert\b(?!\W+revert)|re-?(?:apply|land)\b)""", re.IGNORECASE)
_SHA = r"(?:commit:?\s+)?(?:https?://\S+/commit/)?[(`'\"]?([0-9a-f]{7,64})\b"
_REVERTS = re.compile(rf"\bthis\s+reverts\s+{_SHA}")
_FIXES = re.compile(rf"^\s*fixes:?\s+{_SHA}", re.MULTILINE)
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

    def mostly(votes: list[bool]) -> bool:
        # Under a title that tells of no fix, one in two is likely a repair of the same pull request's work.
        return 2 * sum(votes) > len(parts) or (2 * sum(votes) == len(parts) and not has_title)

    types = [part.type for part in parts if part.type]
    # The tests and docs that come with a fix do not outvote it.
    is_typed_fix = mostly([part.type == FIX for part in parts]) or (
        parts[0].type == FIX and len(parts) <= _SMALL_MERGE
    )
    merged_type = FIX if is_typed_fix else MAYBE_OTHER if 2 * len(types) >= len(parts) else None
    return Message(
        subject=own.subject if has_title or len(parts) > 1 else parts[0].subject,
        type=own.type or merged_type,
        has_fix_words=own.has_fix_words or mostly([part.has_fix_words for part in parts]),
        matches_setting=own.matches_setting or mostly([part.matches_setting for part in parts]),
        is_revert=own.is_revert or mostly([part.is_revert for part in parts]),
        has_fixes_line=own.has_fixes_line or mostly([part.has_fixes_line for part in parts]),
        closes=sorted(
            {
                issue
                for part in [own, *(parts if len(parts) <= _PULL_REQUEST else ())]
                for issue in part.closes
            }
        ),
        blames=own.blames or [sha for part in parts[:_PULL_REQUEST] for sha in part.blames],
    )


_SMALL_MERGE = 4
_PULL_REQUEST = 30
"""A merge of more commits than this brings in a whole branch, which one closed issue does not make a fix."""


def _read(text: str, fix_messages: Sequence[str]) -> tuple[Message, bool]:
    """And whether it has a title, which git's own message for a merge lacks."""
    text = text[:_LONGEST_MESSAGE].strip()
    first, body = _first_line(text)
    subject, branch, has_title = _TITLED_MERGE.sub("", first), "", True
    if merge := _MERGE.match(subject):
        # The branch's name begins with its owner's, which is not kept.
        branch = merge[1] or merge[2] or ""
        branch = (
            re.split("[/:]", branch, maxsplit=1)[-1] if "#" in subject and " in " not in subject else branch
        )
        has_title = bool(body) and not re.match(r"\*|#|Conflicts:|[\w-]+-by:|See merge request", body)
        subject, body = _first_line(body) if has_title else ("Merge", "")
    lower = text.lower()
    reverted, fixed = _REVERTS.findall(lower), _FIXES.findall(lower)
    is_revert = bool(_REVERT.match(subject) or _REVERTS.match(body.lower())) and not _REAPPLY.match(subject)
    message = Message(
        subject=scrubbed(subject)[:_LONGEST_SUBJECT],
        type=_type(subject),
        has_fix_words=describes_fix(subject, body)
        or (bool(branch) and describes_fix(f"{re.sub('[-_/]', ' ', branch)}, {subject}", "")),
        matches_setting=bool(fix_messages)
        and any(matches_any(part, fix_messages) for part in (subject, first, text)),
        is_revert=is_revert,
        has_fixes_line=any(not sha.isdigit() or len(sha) >= 12 for sha in fixed),
        closes=[f"{short or long}#{number}" for short, long, number in _CLOSES.findall(lower)],
        blames=(reverted if is_revert else []) or fixed or reverted or _BLAMES.findall(lower),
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
