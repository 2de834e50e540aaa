"""Which of a workbook's sheets, or which way of splitting a text into cells, holds the table."""

from connectors.files.casre import with_casre_header
from connectors.files.errors import LimitError, ReadError, listed
from connectors.files.header import Header, best_header, is_value
from connectors.files.layout import is_sufficient
from connectors.files.options import ReadOptions
from connectors.files.sheet import Sheet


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
    width, is_spaced = len(header.names), header.sheet.separator == " "
    # R writes a row's name before its cells, and none above them.
    aligned = [cells for cells in records if len(cells) - width in (0, 1)]
    with_values = sum(any(map(is_value, cells)) for cells in aligned)
    only_values = sum(all(map(is_value, filter(None, cells))) for cells in aligned)
    half = len(records) / 2
    # Spaces also part words, and a title may hold a comma: the rows must bear a separator out.
    if is_spaced and (with_values if header.is_written else only_values) <= half:
        return (-1,)
    if width > 1 and records and all(len(cells) == 1 < len(cells[0].split()) for cells in records):
        return (-1,)
    is_table, holds_values = width > 1 and len(aligned) > half, only_values > half
    # Under a title, `1,30` and `2,113` are numbered rows, and no single column with decimal commas.
    is_numbered = is_table and len(records) > 2 and not header.is_written
    is_numbered &= [cells[0] for cells in records] == [str(at + 1) for at in range(len(records))]
    fit: tuple[object, ...]
    if is_sufficient(header) and header.is_written and width > 1:
        fit = (3, only_values, not is_spaced, header.likelihood, width)
    elif is_numbered or (is_sufficient(header) and (width > 1 or holds_values or not records)):
        fit = (2, is_numbered, holds_values, header.is_written, width, not is_spaced)
    else:
        fit = (1, is_table and holds_values, is_table and not is_spaced, header.likelihood[:2], width)
    return (len(header.named), *fit)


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
