"""Text for CSV files that a spreadsheet may open."""

import unicodedata

_FORMULA_STARTS = ("=", "+", "-", "@")


def safe_cell(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would run it. Write it with the `csv` module."""
    # Spreadsheets skip leading white space, and East Asian ones take full-width signs for ASCII.
    visible = "".join(char for char in unicodedata.normalize("NFKC", text) if char.isprintable())
    if text.startswith(("\t", "\r", "\n")) or visible.lstrip().startswith(_FORMULA_STARTS):
        return "'" + text
    return text
