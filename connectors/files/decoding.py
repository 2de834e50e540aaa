"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from connectors.files.errors import ReadError, quoted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF": "a PDF document: export the data as CSV or xlsx",
}
# UTF-8 that a spreadsheet has opened as Windows-1252 and saved again, so that `ç` has become `Ã§`.
_READ_AS_CP1252 = re.compile("Ã[\xa0-\xbf]|^ï»¿")


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page is a guess."""
    for signature, what in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ReadError(f"the file is {what}")
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding or _unmarked_utf16(data))
    try:
        text, guessed = data.decode(known or "utf-8"), False
    except LookupError:
        raise ReadError(f"--encoding {quoted(str(known))} is not a known text encoding") from None
    except ValueError:
        if known:
            raise ReadError(
                f"the file is not valid {known} text: it is damaged, or needs another --encoding"
            ) from None
        text, guessed = _in_a_guessed_code_page(data), True
    if _READ_AS_CP1252.search(text, 0, 100_000):
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode()
    # Files that were joined keep a mark at each seam, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if text[:1024].count("\0") > 2:
        raise ReadError("the file is not text: relmon reads CSV, TSV, xlsx and JSON")
    return text, guessed


def _in_a_guessed_code_page(data: bytes) -> str:
    """Digits and separators are the same in every code page, so a wrong guess can only garble words."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    is_mostly_utf8 = len(text) - len(text.encode("ascii", errors="ignore")) > 3 * damaged
    return text if is_mostly_utf8 else data.decode("cp1252", errors="replace")


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:1024]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
