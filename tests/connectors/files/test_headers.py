"""A title is no header, and neither is a row of data."""

import pytest

COUNTS = [200, 180, 120, 170, 130, 100]
BY_NUMBER = {"time_column": "1", "count_column": "2"}
TITLES = [
    *("", "Release 4", "Release 4 test log", "Failure data", "Failures", "Time between failures"),
    *("Failure count time data", "Bug counts, release 4", "# exported\n# 2026-01-05"),
]


@pytest.mark.parametrize("separator", [",", " ", "\t", " \t"])
@pytest.mark.parametrize("title", TITLES)
def test_a_title_above_data_without_a_header(read, refusal, title, separator):
    text = title + "".join(f"\n{at}{separator}{count}" for at, count in enumerate(COUNTS, 1))
    assert read(text, **BY_NUMBER).faults.tolist() == COUNTS
    assert "--count-column" in refusal(text)


@pytest.mark.parametrize(
    ("text", "faults"),
    [
        ("Log\n2,2\n3,2\n4,1\n5,2", [2, 2, 1, 2]),
        ("Log\nWeek 1,3\nWeek 2,4\nWeek 3,1", [3, 4, 1]),
        ("Log\n2026-01-05 3\n2026-01-06 4", [3, 4]),
        ("1,3\n2,4\nphase two,\n3,1\nTotal,8", [3, 4, 1]),
        ("Build,4\nwhen,many\n1,3\n2,4\n3,1", [3, 4, 1]),
    ],
)
def test_no_row_of_data_is_lost_to_the_header(read, text, faults):
    assert read(text, **BY_NUMBER).faults.tolist() == faults


def test_issues_without_a_header(read):
    text = "AB-1,Bug,2026-01-05,Crash\nAB-2,Task,2026-01-06,Tidy\nAB-3,Bug,2026-01-07,Error"
    assert read(text, created_column="3", type_column="2").faults.tolist() == [1, 0, 1]


def test_names_may_be_numbers(read):
    assert read("week,2025,2026\n1,3,4\n2,5,6", count_column="2026").faults.tolist() == [4, 6]


def test_the_words_of_an_issues_title_are_no_header(read, refusal):
    text = (
        "#,Name,Began\n1,Saving is slow,29-Oct-25\n2,The time gives an error now,28-Oct-25\n"
        "3,The menu has gone for good,27-Oct-25"
    )
    assert "columns #, Name, Began" in refusal(text)
    assert read(text, created_column="Began").faults.tolist() == [1, 1, 1]


def test_joined_exports_with_other_columns_are_refused(refusal):
    text = "Created,Type,Resolution\n2026-01-05,Bug,Fixed\nCreated,Resolution,Type\n2026-01-06,Fixed,Bug"
    assert "row 3 is a header with other columns" in refusal(text)


def test_spaces_and_tabs_in_one_file(read):
    assert read("T\tFC\n1  3\n2 \t4\n3\t1").faults.tolist() == [3, 4, 1]
    table = read("9 1.0\n7\t1.0\n4  1.5", count_column="1", time_column="2", time_is="width")
    assert (table.time.tolist(), table.faults.tolist()) == ([1, 2, 3.5], [9, 7, 4])


@pytest.mark.parametrize("options", [{}, {"gap_column": "2"}])
def test_casres_times_between_failures(read, options):
    table = read("Seconds\r\n 1  .4E+01\t1\r\n 2  .25E+02\t2\r\n 3  .1E+01\t1\r\n\x1a", **options)
    assert (table.time.tolist(), table.failure_at_end.sum(), table.covariates) == ([4, 29, 30], 3, {})


@pytest.mark.parametrize("options", [{}, {"time_column": "3", "count_column": "2", "time_is": "width"}])
def test_casres_counts_may_have_a_row_for_each_severity(read, options):
    table = read("Hours\n1 5.0 10.0 1\n1 3.0 10.0 2\n2 4.0 20.0 1\n3 0.0 30.0 0", **options)
    assert (table.time.tolist(), table.faults.tolist(), table.covariates) == ([10, 30, 60], [8, 4, 0], {})


def test_a_column_that_numbers_the_failures_is_no_count(read):
    table = read("Failure,Time\n1,3\n2,33\n3,146\n4,227\n5,342")
    assert (table.faults.sum(), table.failure_at_end.sum()) == (0, 5)


def test_sfrats_own_name_beats_one_with_a_unit(read):
    assert read("IF,FT (ms),FT\n4,4000,4\n2,6000,6").time.tolist() == [4, 6]


def test_garbled_names_point_to_the_encoding(read, refusal):
    text = "#;Трекер;Тема;Создано\n7;Ошибка;Сбой;14.01.2026\n8;Поддержка;Как;15.01.2026".encode("cp1251")
    assert "--encoding" in refusal(text)
    assert read(text, encoding="cp1251").faults.tolist() == [1, 0]
    assert "--encoding" in read("ID;Тип;Created\n1;Задача;2026-01-05".encode("cp1251")).description
    assert "--encoding" not in refusal("größe,menge\n1,2")


def test_utf8_that_was_saved_again_as_windows_1252(read):
    text = "Criado,Tipo de item,Resolução\n2026-01-05,Bug,\n2026-01-06,Bug,Duplicado"
    assert read(text.encode().decode("cp1252")).faults.tolist() == [1, 0]


def test_a_file_past_a_limit_is_told_which(refusal):
    assert "limit of 16,384 columns" in refusal("id,created" + ",x" * 2**14 + "\n1,2026-01-05")
    assert "limit of 60 rows" in refusal("remark\n" * 70 + "date,faults\n2026-01-05,3")
