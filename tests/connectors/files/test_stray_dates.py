"""A mistyped date is named by its row, and never adds quiet days."""

from datetime import date, timedelta

import numpy as np
import pytest

TODAY = date(2026, 6, 1)
DAYS = [date(2024, 3, 1) + timedelta(day) for day in range(20)]


def counts(days):
    return "date,faults" + "".join(f"\n{day},1" for day in days)


def issues(days, task=None):
    rows = (f"\nA-{at},{'Task' if at == task else 'Bug'},{day}" for at, day in enumerate(days))
    return "Key,Type,Created" + "".join(rows)


def mistyped(at, year):
    return [day.replace(year=year) if index == at else day for index, day in enumerate(DAYS)]


@pytest.mark.parametrize("year", [1924, 2023, 2025, 2042, 2204])
@pytest.mark.parametrize("at", [0, 7, 19])
def test_a_wrong_year(read, refusal, at, year):
    days = mistyped(at, year)
    for text in (counts(days), issues(days)):
        assert f"row {at + 2}, " in refusal(text, today=TODAY)
        assert read(text, stray_dates="skip").faults.sum() == 19
    table = read(issues(days, task=at), today=TODAY)
    assert f"left out row {at + 2}, " in table.description
    assert len(table.faults) <= 20
    assert len(table.issues) == 19


def test_a_date_that_is_right_after_all(read):
    assert len(read(issues(mistyped(19, 2025)), stray_dates="keep").faults) == 385


def test_a_january_with_last_years_number(refusal):
    days = [date(2025, 11, 1) + timedelta(day) for day in range(75)]
    assert "row 63, " in refusal(counts(day.replace(year=2025) for day in days))


def test_a_wrong_month_shows_in_the_order(read, refusal):
    late = date(2024, 8, 8)
    assert "row 9, " in refusal(issues([*DAYS[:7], late, *DAYS[8:]]))
    assert "check row 22, " in read(issues([*DAYS, late])).description
    assert len(read(issues([*DAYS, late], task=20)).faults) == 20


def test_nothing_is_observed_in_the_future(read, refusal):
    today = DAYS[9]
    assert 'row 13, column "date": "2024-03-12" is in the future' in refusal(counts(DAYS), today=today)
    assert "in the future" in refusal(issues(DAYS), today=today, stray_dates="keep")
    assert "in the future" in refusal(counts(DAYS), today=TODAY, end="2027-01-01")
    assert "like every date" in refusal(counts(DAYS), today=date(2020, 1, 1))


@pytest.mark.parametrize(
    "text", ["week,faults\n2026-05-23,3\n2026-05-30,1", "week ending,faults\n2026-05-29,3\n2026-06-05,1"]
)
def test_the_week_under_way_ends_today(read, text):
    assert read(text, today=TODAY).time.tolist() == [7, 10]


def test_reports_that_dry_up_are_not_strays(read):
    chance = np.random.default_rng(1)
    for _ in range(100):
        days = [DAYS[0] + timedelta(int(age)) for age in np.sort(chance.exponential(60, 80))]
        assert read(issues(days)).faults.sum() == 80


def test_a_wrong_year_among_sparse_reports(read, refusal):
    days = [date(2023, 1, 1) + timedelta(70 * step) for step in range(6)]
    assert "row 6, " in refusal(issues([*days[:4], days[4].replace(year=2025), days[5]]))
    assert "left out row 8, " in read(issues([*days, date(2025, 1, 1)], task=6)).description
