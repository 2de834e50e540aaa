"""How large a data file may be. Each limit is far above real use."""

from connectors.files.errors import LimitError

MAX_BYTES = 256 * 2**20
"""For a file, and for what a workbook unpacks to."""
MAX_ROWS = 2**20
"""As many as a spreadsheet holds."""
MAX_ROWS_TO_HEADER = 60
MAX_CELLS = 50_000_000
MAX_COLUMNS = 2**14
MAX_SERIES_COLUMNS = 256
"""For counts and failure times. Lists of issues may be wider, as few of their columns are kept."""

_ADVICE = "export fewer columns or a shorter period"


def check_bytes(size: int, subject: str) -> None:
    if size > MAX_BYTES:
        raise LimitError(f"{subject} more than the limit of {MAX_BYTES // 2**20} MB: {_ADVICE}")


def check_amount(amount: int, limit: int, things: str) -> None:
    if amount > limit:
        raise LimitError(f"the table has more than the limit of {limit:,} {things}: {_ADVICE}")
