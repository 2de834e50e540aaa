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
    """Orders the ways of splitting a text, by how well the rows fit the header and then by its names."""
    records = [[cell.strip() for cell in cells] for cells in header.first_records()]
    width, is_spaced = len(header.names), header.sheet.separator == " "
    # R writes a row's name before its cells, and none above them.
    aligned = [cells for cells in records if len(cells) - width in (0, 1)]
    only_values = [cells for cells in aligned if all(map(is_value, filter(None, cells)))]
    if is_spaced and 2 * len(aligned if header.is_written else only_values) <= len(records):
        # Spaces also part words, so they separate cells only where the rows bear it out.
        return (-1,)
    # Under a title, `1,30` and `2,113` are numbered rows, and no single column with decimal commas.
    is_numbered = not header.is_written and width > 1 and len(records) > 2
    is_numbered &= [cells[0] for cells in records] == [str(at + 1) for at in range(len(records))]
    is_whole = 2 * len(only_values) > len(records)
    is_usable = is_sufficient(header) and (width > 1 or is_whole or not records)
    if is_usable and header.is_written and width > 1:
        return (3, is_whole, not is_spaced, header.likelihood, width)
    if is_numbered or is_usable:
        return (2, is_numbered, is_whole, header.is_written, width, not is_spaced)
    return (1, is_whole and width > 1, header.likelihood[:2], width, not is_spaced)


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
