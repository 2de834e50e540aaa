"""However people and their programs save a table, it reads like the clean file."""

import csv
import io
from datetime import date, datetime

import pytest

HEADER = ["date", "faults", "effort"]
DAYS = [date(2026, 1, day) for day in range(11, 15)]
FAULTS, EFFORT = [3, 0, 1200, 1], [1200.5, 0.25, 7, 1.125]
ROWS = [list(row) for row in zip(DAYS, FAULTS, EFFORT, strict=True)]


def written(rows=ROWS, header=HEADER, **dialect):
    csv.writer(text := io.StringIO(), lineterminator="\n", **dialect).writerows([header, *rows])
    return text.getvalue()


CLEAN = written()
QUOTED = written(quoting=csv.QUOTE_ALL)
GERMAN = (
    "Datum;Anzahl;effort\n11.01.2026;3;1.200,5\n12.01.2026;0;0,25\n13.01.2026;1.200;7\n14.01.2026;1;1,125\n"
)
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": written(delimiter="\t").encode("utf-16"),
    "Windows-1252": f"Qualité – équipe\n{CLEAN}".encode("cp1252"),
    "Shift JIS": f"不具合表\n{CLEAN}".encode("shift_jis"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "spaces between thousands": GERMAN.replace("1.200", "1\u202f200"),
    "commas between thousands": QUOTED.replace("1200", "1,200"),
    "whole numbers with a point": CLEAN.replace(",3,", ",3.0,"),
    "exponents": CLEAN.replace("0.25", "2.5E-01"),
    "full-width digits": CLEAN.replace(",3,", ",３,"),
    "spaces around quoted cells": QUOTED.replace(",", " , "),
    "title": f"Defects\n\n{CLEAN}",
    "title with stray quotes": f'"Widget" defects,,\n{CLEAN}',
    "export details above quoted cells": f"Created:,2026-02-01\nExported by,Ann Lee\n{QUOTED}",
    "separator line above quoted cells": f"sep=,\n{QUOTED}",
    "code fence around quoted cells": f"```csv\n{QUOTED}```\n",
    "group names above the header": f"When,What,\n{CLEAN}",
    "units": written([["", "(count)", "h"], *ROWS]),
    "dashes for units": written([["", "-", "-"], *ROWS]),
    "units in the cells": written([[day, f"{faults} bugs", f"{effort} h"] for day, faults, effort in ROWS]),
    "full-width names": CLEAN.replace("effort", "ｅｆｆｏｒｔ"),
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "totals": written([*ROWS, ["Grand Total", 1204, 1208.875], ["Average", 301, ""]]),
    "totals first": written([["Total", 1204, ""], *ROWS]),
    "totals without a label": written([*ROWS, ["", 1204, 1208.875]]),
    "footer": f"{CLEAN}\nExported by Ann on 2026-02-01\n",
    "days still to come": written([*ROWS, ["2026-01-15", "", ""], ["2026-01-16", "", ""]]),
    "newest first": written(ROWS[::-1]),
    "sorted by count": written(sorted(ROWS, key=lambda row: row[1])),
    "columns reversed": written([row[::-1] for row in ROWS], HEADER[::-1]),
    "two files joined": written(ROWS[:2]).encode("utf-8-sig") + written(ROWS[2:]).encode("utf-8-sig"),
}


def check_is_clean(table):
    assert (table.start, table.time.tolist(), table.faults.tolist()) == (DAYS[0], [1, 2, 3, 4], FAULTS)
    assert {name: values.tolist() for name, values in table.covariates.items()} == {"effort": EFFORT}


@pytest.mark.parametrize("kind", SAVED)
def test_text(read, kind):
    check_is_clean(read(SAVED[kind]))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d/%m/%y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%Y年%m月%d日"),
        *("%d %b %Y", "%d-%b-%y", "%B %dth, %Y", "%A, %d %B %Y", "%d. Januar %Y", "%d de enero de %Y"),
        *("%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00.000Z", "%a %b %d 10:00:00 UTC %Y", "%m/%d/%Y 1:05 PM"),
    ],
)
def test_date_spellings(read, spelling):
    rows = [[day.strftime(spelling), *rest] for day, *rest in ROWS]
    check_is_clean(read(written(rows), timezone="America/New_York"))


def test_serial_dates(read):
    check_is_clean(read(written([[46033 + offset, *row[1:]] for offset, row in enumerate(ROWS)])))


def test_a_column_that_can_only_be_thousands_settles_the_others(read):
    assert read('FT,IF\n3,3\n5,2\n"1,116","1,111"').time.tolist() == [3, 5, 1116]


def test_a_single_column(read, refusal):
    assert read("IF,\n3.5,\n30,\n").time.tolist() == [3.5, 33.5]
    assert "no value in 2 rows" in read('IF\n\n3\n""\n30').description
    assert '"3 h" is not a number' in refusal("IF\n3 h\n30 min")


def test_a_guessed_code_page_is_named_where_it_matters(read):
    text = "time,faults,часы\n1,3,4\n2,1,2".encode("cp1251")
    assert "--encoding" in read(text).description
    assert list(read(text, encoding="cp1251").covariates) == ["часы"]


def test_the_sheet_with_data_is_found(read, workbook):
    rows = [["Weekly report"], [], [None, *HEADER], *([None, *row] for row in ROWS), [None, "Total", 1204]]
    table = read(workbook(Cover=[["Defects"], ["by Ann"]], Old=[HEADER, ROWS[0]], Data=rows, hidden=["Old"]))
    check_is_clean(table)
    assert table.description.endswith('sheet "Data"')


def test_a_choice_of_sheets_is_the_users(read, refusal, workbook):
    book = workbook(SYS1=[["FT"], [3], [33]], Daily=[HEADER, *ROWS])
    assert "(SYS1, Daily): choose one with --sheet" in refusal(book)
    assert "is not among SYS1, Daily" in refusal(book, sheet="Weekly")
    assert read(book, sheet="sys1").time.tolist() == [3, 33]
    check_is_clean(read(book, sheet="2", decimal="comma"))


def test_errors_in_a_workbook_name_the_sheets_own_row(refusal, workbook):
    book = workbook(Data=[[], [], ["date", "faults"], [datetime.fromisoformat("2026-01-05 10:00"), -1]])
    assert 'sheet "Data": row 4, column "faults": "-1" is negative' in refusal(book)
