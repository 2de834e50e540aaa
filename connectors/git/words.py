"""Whether a message's words describe a fix."""

import re

_FIX = re.compile(
    r"\b(?:(?:bug|hot)?fix(?:e[sd]|ing)?|bugs?|crash\w*|regression|leaks?|broken|incorrect\w*|wrong)\b"
)
_HARMLESS = re.compile(r"\b(?:typos?|spelling|comments?|whitespace|formatting|lint\w*|docs?)\b")


def describes_fix(subject: str, body: str) -> bool:
    return bool(_FIX.search(subject.lower()) and not _HARMLESS.search(subject.lower()))
