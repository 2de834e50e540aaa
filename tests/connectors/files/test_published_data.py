"""Published data sets read as they are, and two sources of the same data agree."""

import csv
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from connectors.files.reader import read_faults, read_releases
from tests.shared_data import CLASSIC, needs_shared

PYSRAT = Path(find_spec("pysrat").origin).parent / "datasets"


def columns_of(path):
    rows = list(csv.DictReader(path.read_text().splitlines()))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}


def test_pysrats_musa_files_hold_widths(read):
    paths = list(PYSRAT.glob("musa/*.csv"))
    assert len(paths) == 32
    for path in paths:
        table, columns = read(path.read_bytes()), columns_of(path)
        assert table.time.tolist() == np.cumsum(columns["time"]).tolist(), path.name
        assert table.faults.tolist() == columns["fault"]
        assert table.failure_at_end.tolist() == columns.get("indicator", [0] * len(table.time))


@pytest.mark.parametrize("number", [1, 2, 3])
def test_pysrats_metrics_come_without_their_running_totals(read, number):
    path = PYSRAT / "dmetrics" / f"dmetrics{number}.csv"
    table, columns = read(path.read_bytes()), columns_of(path)
    assert (table.time.tolist(), table.faults.tolist()) == (columns["day"], columns["fault"])
    np.testing.assert_equal(table.covariates, {"tc": columns["tc"], "cov": columns["cov"]})


def test_pysrats_failure_times_newest_first(read):
    header, *rows = (PYSRAT / "musa/sys1.csv").read_text().splitlines()
    assert read("\n".join([header, *reversed(rows)])).time[:3].tolist() == [3, 33, 146]


@needs_shared
def test_classic_files_hold_end_times(read):
    paths = list(CLASSIC.glob("*.csv"))
    assert paths
    for path in paths:
        table, columns = read(path.read_bytes()), columns_of(path)
        size = len(table.time)
        assert table.failure_at_end.tolist() == columns.pop(
            "failure_at_end", ["failure_time" in columns] * size
        )
        assert table.time.tolist() == (columns.pop("time", None) or columns.pop("failure_time")), path.name
        assert table.faults.tolist() == columns.pop("faults", [0] * size)
        np.testing.assert_equal(table.covariates, columns)


@needs_shared
@pytest.mark.parametrize(
    ("ends", "widths"),
    [
        ("musa-sys1-censored", "musa/sys1"),
        ("musa-sys5-daily", "musa/sys5g"),
        ("printer-2", "dmetrics/dmetrics2"),
        ("tomcat5-catalina", "smetrics/tomcat5_catalina"),
    ],
)
def test_end_times_and_widths_of_the_same_data_agree(ends, widths):
    ours, theirs = read_faults(CLASSIC / f"{ends}.csv"), read_faults(PYSRAT / f"{widths}.csv")
    assert ours.time.tolist() == theirs.time.tolist()
    assert ours.faults.tolist() == theirs.faults.tolist()
    assert ours.failure_at_end.tolist() == theirs.failure_at_end.tolist()


@needs_shared
@pytest.mark.parametrize("tracker", ["tidev__alloy", "apache__hadoop-yarn"])
def test_real_trackers_read_without_flags(tracker):
    folder = CLASSIC.parent / "releases" / tracker
    no_bug = {"duplicate", "invalid", "not a bug", "not a problem", "not our bug"}
    expected = {
        row["number"]: set(filter(None, row["affected_versions"].split("|")))
        for row in csv.DictReader((folder / "issues.csv").read_text().splitlines())
        if row["is_bug"] == "true" and row["resolution"].lower() not in no_bug
    }
    issues = read_faults(folder / "issues.csv").issues
    assert {issue.key: set(issue.versions) for issue in issues if issue.is_fault} == expected
    assert (
        len(read_releases(folder / "releases.csv"))
        == len((folder / "releases.csv").read_text().splitlines()) - 1
    )
