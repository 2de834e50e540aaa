"""Which issues count as faults. GitHub's issues and exported issue lists share this rule."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

# Labels are matched whole, after decoration is removed, so that `metabug`, `not a bug` and
# `upstream bug` stay out while `Type: Bug :bug:` and `C-bug` get in.
_BUG = re.compile(
    r"((issue )?type |kind |category |class |issue |is |c |t )?(confirmed )?"
    r"(bugs?|defects?|regressions?)( report| fix| confirmed)?"
)
_DISMISSED = re.compile(
    r"((status|state|resolution|resolved|closed|close|reason|triage|type|kind|r|s) )?(as )?"
    r"(duplicated?|dupe|invalid|not a bug|notabug)"
)
_EMOJI_CODE = re.compile(r"(?<![\w:]):[\w+-]+:")


@dataclass(frozen=True)
class FaultRule:
    """Label and type names match in any letter case. `None` stands for the usual spellings."""

    labels: tuple[str, ...] | None = None
    types: tuple[str, ...] = ("Bug",)
    exclude_labels: tuple[str, ...] | None = None

    def is_fault(self, labels: Iterable[str], issue_type: str | None, state_reason: str | None) -> bool:
        labels = tuple(labels)
        if (state_reason or "").casefold() == "duplicate":
            return False
        if any(_matches(label, self.exclude_labels, _DISMISSED) for label in labels):
            return False
        if issue_type and _is_named(issue_type, self.types):
            return True
        return any(_matches(label, self.labels, _BUG) for label in labels)


@lru_cache(maxsize=4096)
def _matches(label: str, names: tuple[str, ...] | None, usual: re.Pattern[str]) -> bool:
    if names is not None:
        return _is_named(label, names)
    words = re.findall(r"[^\W_]+", _EMOJI_CODE.sub(" ", label).casefold())
    return usual.fullmatch(" ".join(words)) is not None


def _is_named(text: str, names: tuple[str, ...]) -> bool:
    return text.strip().casefold() in (name.strip().casefold() for name in names)
