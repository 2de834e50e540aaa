"""What is ambiguous, wrong or too large is refused, with the place and the way out."""

import io
import zipfile

import pytest

from connectors.files import limits
from connectors.files.errors import ReadError
from connectors.files.reader import read_faults


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,faults\n1,3\n\n2,-1", 'row 4, column "faults": "-1" is negative'),
        ("time,faults\n1,3\n2,1.5", 'row 3, column "faults": "1.5" is not a whole number'),
        ("time,faults\n1,3\n2,\n3,1", 'row 3, column "faults": the empty cell is not a count'),
        ("time,faults\n1,3\n2,1e12", "above the limit"),
        ("time,faults,E\n1,3,#DIV/0!\n2,1,4\n3,1,2", 'row 2, column "E": "#DIV/0!" is not a number'),
        ("failure_time\nNaN\n3\n5", 'row 2, column "failure_time": "NaN" is not a time'),
        ("failure_time\ninf\n3\n5", 'row 2, column "failure_time": "inf" is not a number'),
        ("failure_time\n3\n30\n11", 'row 4, column "failure_time": "11" is less than the value before it'),
        ("failure_time\n0\n0", "--end"),
        ("T,CFC\n1,3\n2,5\n3,4", 'row 4, column "CFC": "4" is less than the total before it'),
        ("T,FC,CFC\n1,3,3\n2,1,5", "--count-column or --cumulative-column"),
        ("IF,FT\n3,3\n30,33\n50,146", "--failure-time-column or --gap-column"),
        ("FN,IF\n1,3\n2,30\n4,81", 'row 4, column "FN"'),
        ("time,faults,failure_at_end\n1,0,2", "must be 0 or 1"),
        ("time,faults,failure_at_end\n1,0,0\n2,0,\n3,0,1", "the empty cell must be 0 or 1"),
        ("time,faults\n0,3\n1,2", "leaves no time for this row's faults"),
        ("time,faults\n1,3\n2,1\n2,0\n3,1", 'row 4, column "time": "2" is the same as the time before it'),
        ("time,fault\n1,1\n2,1\n3,1\n40,1\n5,1\n6,1\n7,1", 'row 6, column "time": "5" is out of order'),
        ("day,faults\n9,5\n2,4\n12,3\n1,2\n7,2\n3,1\n8,1", "is out of order"),
        ("time,faults\n10:30:15,1\n11:30:15,2", '"10:30:15" is not a number'),
        ("date,faults\n2026-01-05,3\n2026-01-05,1", 'row 3, column "date": "2026-01-05" is the same day'),
        ("date,faults\n2026-01-05,3\n2062-01-06,1\n2026-01-07,1", '"2062-01-06" lies 13,148 days after'),
        ("date,faults\n2026-02-30,3", '"2026-02-30" is not a date'),
        ("date,faults\n13/01/2026,3\n01/14/2026,1", 'row 3, column "date": "01/14/2026" is not a date with'),
        ("date,faults\n26/01/05,3\n26/01/06,1", "--date-order ymd"),
        ("date,Menge\n2026-01-05,3\n2026-01-06,1", "--count-column"),
        ("id,date,Menge\n1,2026-01-05,3\n2,2026-01-08,1", "--count-column"),
        ("date\n2026-01-05\n2026-01-06\n2026-01-07", "--count-column"),
        ("week,created,resolved\n2026-01-05,3,1", "--count-column"),
        ("date,bugs,defects\n2026-01-05,3,1", "bugs (column 2), defects (column 3)"),
        ("Stunden,faults\n5,3\n12,1\n30,2", "--time-column"),
        ("time,faults,E,E\n1,3,4,5", "two columns are named"),
        ("time,faults,E\n1,3,0,5", "row 2 has 4 cells, but the header in row 1 has 3"),
        ('date,faults,note\n2026-01-05,3,"a\n2026-01-06,1,b\n', "row 2: a quoted cell is not closed"),
        ("id,created\n1,1970-01-01\n2,2026-01-05", "unknown date"),
        ("1,3\n2,4", "no header"),
        ("date,faults\n", "no rows of data"),
        ("\n \n", "the file is empty"),
        ('[{"createdAt": "2026-01-05"},]', "line 1, column 30: the JSON is not valid"),
        ('[{"createdAt": "2026-01-05"}, {"createdAt": "soon"}]', 'item 2, column "createdAt"'),
        pytest.param("[" * 100_000, "nested too deeply", id="nested"),
        ("<html><table>", "HTML"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged or has a password"),
    ],
)
def test_wrong_files(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count_column": "bugs"}, '--count-column "bugs" is not among the columns: time, faults'),
        ({"count_column": "1", "time_column": "time"}, "must name different columns"),
        ({"end": "1"}, "must be a time from 2 on"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"sheet": "1"}, "--sheet"),
        ({"timezone": "Mars/Olympus"}, "--timezone"),
    ],
)
def test_wrong_options(refusal, options, message):
    assert message in refusal("time,faults\n1,3\n2,1", **options)


def test_widths_are_offered_only_for_times_that_may_be_widths(refusal):
    def message(*times):
        return refusal("time,faults" + "".join(f"\n{time},1" for time in times))

    assert "--time-is width" in message(338, 620, 1, 194, 453)
    assert "width" not in message(10, 20, 300, 40, 50)
    assert "width" not in message(1, 2, 2, 3)


def test_day_or_month_first(read, refusal):
    text = "date,faults\n01/02/2026,3\n01/03/2026,1"
    assert (
        'row 2, column "date": "01/02/2026" could be 2026-02-01 (--date-order dmy) or 2026-01-02 '
        "(--date-order mdy)"
    ) in refusal(text)
    assert read(text, date_order="dmy").time.tolist() == [28, 59]
    assert read(text, date_order="mdy").time.tolist() == [1, 2]


def test_thousands_or_decimals(read, refusal):
    text = "IF;FN\n1.234;1\n20;2"
    assert "--decimal" in refusal(text)
    assert read(text, decimal="comma").time[0] == 1234
    assert read(text, decimal="point").time[0] == 1.234


def test_a_files_text_cannot_steer_the_terminal(read, refusal):
    assert refusal("time,faults\n1,3\n2,1\x1b[2J").isprintable()
    assert list(read("time,faults,a\x1bb\n1,3,4").covariates) == ["ab"]


def test_a_missing_file(tmp_path):
    with pytest.raises(ReadError, match=r"absent\.csv: cannot read the file"):
        read_faults(tmp_path / "absent.csv")


def test_a_file_past_the_size_limit(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ReadError, match="limit of 256 MB"):
        read_faults(path)


def test_too_many_rows_or_columns(refusal):
    assert "limit of 1,048,576 rows" in refusal("faults\n" + "1\n" * limits.MAX_ROWS)
    assert "limit of 256 columns" in refusal("faults" + ",x" * 256 + "\n1")


def test_a_workbook_that_unpacks_too_large(refusal):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(limits.MAX_BYTES // 2**20 + 1):
            part.write(bytes(2**20))
    assert "the workbook unpacks to more than the limit" in refusal(file.getvalue())


def test_a_cell_in_the_far_corner_does_not_exhaust_memory(refusal, workbook):
    file = io.BytesIO()
    small = zipfile.ZipFile(io.BytesIO(workbook(Data=[["faults"], [3], [1]])))
    with zipfile.ZipFile(file, "w") as archive:
        for name in small.namelist():
            part = small.read(name).replace(b'r="3"', b'r="1048576"')
            archive.writestr(name, part.replace(b'r="A3"', b'r="XFD1048576"'))
    assert "delete any cells far from the table" in refusal(file.getvalue())
