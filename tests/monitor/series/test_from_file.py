import os
from datetime import UTC, datetime

import pytest

from monitor.errors import UserError
from monitor.series.from_file import read_until_saved, series_from_file
from monitor.settings import FileTarget


def series_of(**options):
    target = FileTarget(**options)
    return series_from_file(read_until_saved(target), target)


@pytest.mark.parametrize(
    ("saved", "end"), [(datetime(2026, 3, 3, 6, tzinfo=UTC), 2.25), (datetime(2026, 3, 4, tzinfo=UTC), 3)]
)
def test_a_file_saved_during_its_last_day_knows_only_part_of_it(tmp_path, saved, end):
    file = tmp_path / "faults.csv"
    file.write_text("date,faults\n2026-03-01,2\n2026-03-02,1\n2026-03-03,0\n")
    os.utime(file, (saved.timestamp(), saved.timestamp()))
    series = series_of(file=file)
    assert (series.data.end, series.facts.as_of) == (end, saved)


@pytest.mark.parametrize("last_row", ["2062-03-03,1", "2062-03-03,0"])
def test_fault_free_days_in_the_future_are_refused(tmp_path, last_row):
    file = tmp_path / "faults.csv"
    file.write_text(f"date,faults\n2026-02-27,2\n2026-02-28,2\n2026-03-01,2\n2026-03-02,1\n{last_row}\n")
    with pytest.raises(UserError, match="2062-03-03"):
        series_of(file=file)


def test_a_time_unit_turns_a_files_own_time_into_days(tmp_path):
    file = tmp_path / "faults.csv"
    file.write_text("time,faults\n1,2\n2,1\n3,4\n")
    series = series_of(file=file, time_unit="1w")
    assert (series.data.time.tolist(), series.facts.unit) == ([7, 14, 21], "day")
