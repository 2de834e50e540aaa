import io

import openpyxl
import pytest

from connectors.fault_rule import FaultRule
from connectors.files.errors import ReadError
from connectors.files.options import ReadOptions
from connectors.files.reader import read_faults
from estimation.data import FaultData


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads text or bytes through a file, and checks that the models would accept the result."""
    path = tmp_path_factory.mktemp("files") / "data"

    def read(content, rule=None, timezone="UTC", today=None, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_faults(path, ReadOptions(**options), rule or FaultRule(), timezone, today)
        FaultData(table.time, table.faults, table.failure_at_end, table.covariates)
        return table

    return read


@pytest.fixture(scope="session")
def refusal(read):
    def refusal(content, **options):
        with pytest.raises(ReadError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def workbook():
    def workbook(hidden=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        book.save(file := io.BytesIO())
        return file.getvalue()

    return workbook
