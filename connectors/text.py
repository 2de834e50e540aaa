"""Users' text, as it comes in."""

import re

# Control codes, line breaks, and what turns the direction of writing.
_NO_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]+")


def clean_text(text: str) -> str:
    """The text on one line, with a space for whatever a terminal or a browser would act on.

    >>> clean_text("area/\\x1b[31mred\\u202e")
    'area/ [31mred'
    """
    if text.isprintable():
        return text
    # JSON can hold half of an emoji, which UTF-8 and so the store cannot.
    return _NO_TEXT.sub(" ", text).strip(" ").encode(errors="replace").decode()
