"""Removes what must never be stored from text that users wrote."""

import re

_REMOVED = "…"
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
# Every alternative starts at the start of a word and never gives characters back, so the search is linear.
_SECRET = re.compile(
    r"""
      (?<![\w.%+-]) [\w.%+-]++ @ (?!v?\d++\.[\dx]) [\w-]++ (?:\.[\w-]++)++    # an address, unlike core@3.0.0
    | (?<=://) [^\s/@]++ (?=@)                                                # a URL's user and password
    | (?<![A-Za-z0-9]) (?: gh[pousr]_ | github_pat_ | glpat- | xox[a-z]- | [sr]k_(?:live|test)_ ) [\w-]{8,}+
    | (?<![\w-]) (?: sk- | pypi- | npm_ | hf_ | AIza ) [\w-]{30,}+
    | \b (?:AKIA|ASIA) [A-Z0-9]{16}
    | (?<![\w-]) eyJ [\w-]{8,}+ (?:\.[\w-]++)*+                               # a JSON web token
    | (?<![A-Za-z0-9]) (?=[A-Za-z]*+\d) [A-Za-z0-9]{32,}+                     # any other long key
    """,
    re.VERBOSE,
)
_NAMED_SECRET = re.compile(
    r"""
    ( (?:token|secret|password|passwd|api[_-]?key|access[_-]?key) ["']? (?: \ ?=\ ? | :\ ?(?=\S{0,40}\d) )
    | \b(?:bearer|basic)\ (?=\S{16}) )
    \S++
    """,
    re.VERBOSE | re.IGNORECASE,
)


def scrubbed(text: str) -> str:
    """The text without e-mail addresses, tokens, control characters and lone surrogates.

    >>> scrubbed("core@3.0.0 mails ann@example.org")
    'core@3.0.0 mails …'
    """
    text = _SECRET.sub(_REMOVED, _UNSTORABLE.sub("", text))
    return _NAMED_SECRET.sub(rf"\1{_REMOVED}", text)
