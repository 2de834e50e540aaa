"""Which of a workbook's sheets, or which way of splitting a text into cells, holds the table."""

from connectors.files.casre import with_casre_header
from connectors.files.errors import LimitError, ReadError, listed
from connectors.files.header import Header, best_header, is_value
from connectors.files.layout import is_sufficient
from connectors.files.options import ReadOptions
from connectors.files.sheet import Sheet

Rows = list[list[str]]


def choose_table(sheets: list[Sheet], options: ReadOptions) -> Header:
    """The header of the table to read. It may still lack needed columns."""
    found, errors = [], []
    for sheet in sheets:
        try:
            if header := best_header(with_casre_header(sheet), options):
                found.append(header)
        except ReadError as error:
            errors.append(error)
    if errors and (not found or sheets[0].kind == "workbook"):
        raise errors[0]
    if not found:
        raise ReadError("the file is empty")
    if sheets[0].kind == "workbook":
        return _only_sheet(found)
    best = max(found, key=_merit)
    past_limits = [error for error in errors if isinstance(error, LimitError)]
    if past_limits and not (is_sufficient(best) and len(best.names) > 1):
        raise past_limits[0]
    return best


def _merit(header: Header) -> tuple[object, ...]:
    """Orders the ways of splitting a text: by the flags that they satisfy, then by how well the rows fit."""
    records = [[cell.strip() for cell in cells] for cells in header.first_records()]
    # R writes a row's name before its cells, and none above them.
    aligned = [cells for cells in records if len(cells) - len(header.names) in (0, 1)]
    if not _rows_bear_out_separator(header, records, aligned):
        return (-1,)
    return (len(header.named), *_fit(header, records, aligned))


def _rows_bear_out_separator(header: Header, records: Rows, aligned: Rows) -> bool:
    """Spaces also part words, and a title may hold a comma."""
    is_data = _has_a_value if header.is_written else _has_only_values
    if header.sheet.separator == " " and 2 * sum(map(is_data, aligned)) <= len(records):
        return False
    is_unsplit = all(len(cells) == 1 < len(cells[0].split()) for cells in records)
    return not (len(header.names) > 1 and records and is_unsplit)


def _fit(header: Header, records: Rows, aligned: Rows) -> tuple[object, ...]:
    """Best is a header with all that is needed, then data that can be read without one."""
    width, is_spaced = len(header.names), header.sheet.separator == " "
    only_values = sum(map(_has_only_values, aligned))
    if is_sufficient(header) and header.is_written and width > 1:
        return (3, only_values, not is_spaced, header.likelihood, width)
    is_table, holds_values = width > 1 and 2 * len(aligned) > len(records), 2 * only_values > len(records)
    is_numbered = is_table and not header.is_written and _are_numbered(records)
    if is_numbered or (is_sufficient(header) and (width > 1 or holds_values or not records)):
        return (2, is_numbered, holds_values, header.is_written, width, not is_spaced)
    return (1, is_table and holds_values, is_table and not is_spaced, header.likelihood[:2], width)


def _are_numbered(records: Rows) -> bool:
    """Under a title, `1,30` and `2,113` are numbered rows, and no single column with decimal commas."""
    return len(records) > 2 and all(cells[0] == str(at) for at, cells in enumerate(records, start=1))


def _has_a_value(cells: list[str]) -> bool:
    return any(map(is_value, cells))


def _has_only_values(cells: list[str]) -> bool:
    return all(map(is_value, filter(None, cells)))


def _only_sheet(headers: list[Header]) -> Header:
    usable = [header for header in headers if is_sufficient(header) and _has_data(header)]
    if len(usable) > 1:
        sheets = listed(header.sheet.name for header in usable)
        raise ReadError(f"several sheets hold failure data ({sheets}): choose one with --sheet")
    return max(usable or headers, key=lambda header: header.likelihood)


def _has_data(header: Header) -> bool:
    """Tells a table from a cover sheet whose title happens to be `Defects`."""
    if len(header.columns) > 1:
        return True
    index = next(iter(header.columns.values()))[0]
    below = next(header.first_records(), [])
    return index < len(below) and below[index][:1].isdigit()
