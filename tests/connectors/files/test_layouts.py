"""Each layout of counts and failure times is told from its header and values."""

from datetime import date

import numpy as np
import pytest


@pytest.mark.parametrize(
    "text",
    [
        "time,faults\n1,3\n2,0\n3,2\n4,1",
        "Day,Bugs\n1,3\n2,0\n3,2\n4,1",
        "WEEK,Defects found\nWeek 1,3\nWeek 2,0\nWeek 3,2\nWeek 4,1",
        "Time (h),# of failures\n1,3\n2,0\n3,2\n4,1",
        "day,count\n1,3\n3,2\n4,1",
        "day,count\n0,3\n1,0\n2,2\n3,1",
        "week,count\n23,3\n24,0\n25,2\n26,1",
        "T,FC,CFC\n1,3,3\n2,0,3\n3,2,5\n4,1,6",
        "t,cfc\n0,0\n1,3\n2,3\n3,5\n4,6",
        "T,CFC\n4,6\n3,5\n2,3\n1,3",
        "week,Faults (cumulative)\n1,3\n2,3\n3,5\n4,6",
        "FC\n3\n0\n2\n1",
        "CFC\n3\n3\n5\n6",
        "time,fault\n1,3\n1,0\n1,2\n1,1",
        "time,faults\n1,3\n1,0\n1,2\n1,1",
        "time,fault\n1,3\n2,0\n3,2\n4,1",
        '"","time","fault"\n"1",1,3\n"2",1,0\n"3",1,2\n"4",1,1',
        '"","time","fault"\n"4",1,1\n"3",1,2\n"2",1,0\n"1",1,3',
        '"time" "fault"\n"1" 1 3\n"2" 1 0\n"3" 1 2\n"4" 1 1',
        "time faults\n1   3\n2   0\n3   2\n4   1",
        "| time | faults |\n|---|---|\n| 1 | 3 |\n| 2 | 0 |\n| 3 | 2 |\n| 4 | 1 |",
    ],
)
def test_counts(read, text):
    table = read(text)
    assert (table.time.tolist(), table.faults.tolist()) == ([1, 2, 3, 4], [3, 0, 2, 1])
    assert not table.failure_at_end.any()
    assert table.covariates == {}


@pytest.mark.parametrize(
    "text",
    [
        "failure_time\n3\n33\n33\n146.5",
        "failure_time\n146,5\n33\n33\n3",
        "FT\n3\n33\n33\n146.5",
        "IF\n3\n30\n0\n113.5",
        "Time between failures (s)\n3\n30\n0\n113.5",
        "FN,IF,FT\n1,3,3\n2,30,33\n3,0,33\n4,113.5,146.5",
        "FN,IF\n4,113.5\n3,0\n2,30\n1,3",
        "Failure #,Time\n1,3\n2,33\n3,33\n4,146.5",
        "T,FC,FN,IF\n3,1,1,3\n33,1,2,30\n33,1,3,0\n146.5,1,4,113.5",
        "time,fault,indicator\n3,0,1\n30,0,1\n0,0,1\n113.5,0,1",
        "time,faults,failure_at_end\n3,0,1\n33,0,TRUE\n33,0,1\n146.5,0,1",
    ],
)
def test_failure_times(read, text):
    table = read(text)
    assert table.time.tolist() == [3, 33, 33, 146.5]
    assert (table.faults.tolist(), table.failure_at_end.tolist()) == ([0] * 4, [1] * 4)
    assert table.covariates == {}


@pytest.mark.parametrize("header", ["time,fault", "time,faults"])
@pytest.mark.parametrize("values", [[5, 2, 9, 4, 8, 1, 12], [5, 7, 16, 20, 28, 29, 41]])
def test_widths_and_end_times_are_told_by_their_values(read, header, values):
    table = read(header + "".join(f"\n{value},1" for value in values))
    assert table.time.tolist() == [5, 7, 16, 20, 28, 29, 41]


def test_a_few_rising_widths_need_the_flag(read, refusal):
    text = "time,fault,indicator\n3,0,1\n30,0,1\n113,0,1"
    assert "--time-is" in refusal(text)
    assert read(text, time_is="width").time.tolist() == [3, 33, 146]
    assert read(text, time_is="end").time.tolist() == [3, 30, 113]


def test_the_end_of_observation_adds_quiet_time(read):
    times = read("failure_time\n3\n33", end="50")
    assert (times.time.tolist(), times.failure_at_end.tolist()) == ([3, 33, 50], [1, 1, 0])
    assert read("date,faults\n2026-01-05,3\n2026-01-06,1", end="2026-01-08").faults.tolist() == [3, 1, 0, 0]
    assert read("date,faults\n2026-01-05,3\n2026-01-12,1", end="2026-01-14").time.tolist() == [7, 10]


def test_flags_name_columns_by_name_or_number(read):
    assert read("Zeitpunkt,Menge\n2,3\n5,1", time_column="zeitpunkt", count_column="2").time.tolist() == [
        2,
        5,
    ]
    assert read("2,3\n5,1", time_column="1", count_column="2").faults.tolist() == [3, 1]
    assert read("time,faults\n1,3\n2,4", cumulative_column="faults").faults.tolist() == [3, 1]
    assert read("x\n3\n4", gap_column="x").time.tolist() == [3, 7]
    assert read("x\n3\n4", failure_time_column="x").time.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("header", "days", "start", "ends", "faults"),
    [
        ("date", "2026-01-05 2026-01-06 2026-01-09", "2026-01-05", [1, 2, 3, 4, 5], [1, 2, 0, 0, 3]),
        ("date", "2026-01-05 2026-01-12 2026-01-26", "2026-01-05", [7, 14, 21, 28], [1, 2, 0, 3]),
        ("week ending", "2026-01-11 2026-01-18", "2026-01-05", [7, 14], [1, 2]),
        ("week", "2026-W02 2026-W03", "2026-01-05", [7, 14], [1, 2]),
        ("date", "2026-01-01 2026-02-01 2026-04-01", "2026-01-01", [31, 59, 90, 120], [1, 2, 0, 3]),
        ("date", "2026-01-31 2026-02-28 2026-03-31", "2026-01-01", [31, 59, 90], [1, 2, 3]),
        ("month", "2026-01 2026-02", "2026-01-01", [31, 59], [1, 2]),
        ("month", "Jan-26 Feb-26", "2026-01-01", [31, 59], [1, 2]),
        ("period", "2026-Q1 2026-Q2", "2026-01-01", [90, 181], [1, 2]),
        ("when", "2026-01-05 2026-01-07", "2026-01-05", [1, 2, 3], [1, 0, 2]),
        ("time", "46027 46028 46029 46030", "2026-01-05", [1, 2, 3, 4], [1, 2, 3, 4]),
        (
            "date",
            "2026-01-05 2026-01-12 2026-01-20 2026-01-26 2026-02-02 2026-02-09",
            "2026-01-05",
            [7, 15, 21, 28, 35, 42],
            [1, 2, 3, 4, 5, 6],
        ),
    ],
)
def test_dated_files_keep_their_spacing(read, header, days, start, ends, faults):
    table = read(f"{header},faults" + "".join(f"\n{day},{n}" for n, day in enumerate(days.split(), 1)))
    assert (table.start, table.time.tolist(), table.faults.tolist()) == (
        date.fromisoformat(start),
        ends,
        faults,
    )


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("Year,Month,Bugs\n2025,12,3\n2026,1,1\n2026,2,4", [31, 62, 90]),
        ("Year,Month,Bugs\n2025,Dec,3\n2026,Jan,1", [31, 62]),
        ("Year,Week,Bugs\n2025,52,3\n2026,1,1", [7, 14]),
        ("Week start,Week end,Bugs\n2026-01-05,2026-01-11,3\n2026-01-12,2026-01-18,1", [7, 14]),
    ],
)
def test_periods_in_two_columns(read, text, ends):
    table = read(text)
    assert (table.time.tolist(), table.covariates) == (ends, {})


def test_a_label_beside_a_summed_time_marks_totals_but_a_note_does_not(read):
    assert read("note,time,fault\n,1,3\nTotal outage,1,2\nTotal,2,5").faults.tolist() == [3, 2]
    assert read("note,date,faults\nall,2026-01-05,3\nTotal,2026-01-06,1").faults.tolist() == [3, 1]


def test_relmons_own_series_reads_back_exactly(read):
    table = read(
        "date,faults,commits,authors,churn,merged_prs,ci_runs,ci_failures,ci_minutes,releases\n"
        "2026-01-05,3,1,1,10,0,,,,0\n"
        "2026-01-06,0,2,1,12,0,,,,0\n"
        "2026-01-07,2,3,2,15,1,,4,1.234,1\n"
    )
    gap = np.nan
    expected = {
        "commits": [1, 2, 3],
        "authors": [1, 1, 2],
        "churn": [10, 12, 15],
        "merged_prs": [0, 0, 1],
        "ci_runs": [gap, gap, gap],
        "ci_failures": [gap, gap, 4],
        "ci_minutes": [gap, gap, 1.234],
        "releases": [0, 0, 1],
    }
    np.testing.assert_equal(table.covariates, expected)
    assert table.faults.tolist() == [3, 0, 2]


def test_covariates_of_a_day_left_out_are_not_observed(read):
    table = read("date,faults,effort\n2026-01-05,3,4\n2026-01-07,1,2")
    np.testing.assert_equal(table.covariates, {"effort": [4, np.nan, 2]})


def test_totals_row_numbers_and_text_are_not_covariates(read):
    table = read(
        "k,T,FC,E,sum_e,seen,Cum. cost,week,owner\n"
        "11,1,3,2,2,3,5,31,Ann\n12,2,0,1,3,3,5,31,Bo\n13,3,2,4,7,5,5,32,Bo\n14,4,1,1,8,6,5,32,Ann"
    )
    assert list(table.covariates) == ["E"]
    assert table.description == (
        "SFRAT counts by end time: 4 rows, 6 faults, time 0 to 4; covariates: E; "
        "left out: Cum. cost (running total), week (not a measure), owner (text), k (row number), "
        "sum_e (running total), seen (running total)"
    )


def test_a_column_that_only_grows_is_a_running_total(read):
    rows = [f"{day},{day % 3},{day**2}" for day in range(1, 9)]
    assert read("\n".join(["day,faults,coverage", *rows])).covariates == {}


def test_counts_that_only_grow_get_a_warning(read):
    rows = [f"{day},{day**2}" for day in range(1, 10)]
    assert "--cumulative-column" in read("\n".join(["day,faults", *rows])).description
