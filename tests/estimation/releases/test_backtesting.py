"""The backtest by release, and through it the accuracy on real trackers."""

import json

import numpy as np
import pytest

from benchmarks.releases import accuracy
from benchmarks.support.histories import load_series
from benchmarks.support.release_trains import CADENCE, simulated_project
from estimation.releases import backtest_releases, release_residuals
from tests.shared_data import SHARED, needs_shared


@pytest.fixture(scope="module")
def project():
    return simulated_project(np.random.default_rng(0), [1.0] * 6)


def test_a_row_has_what_was_said_then_and_what_came(project):
    released, reports = project
    result = backtest_releases(released, reports, 4 * CADENCE + 150, ages=[28, 56], horizon=100)
    assert [(row.line, row.age) for row in result.rows][-3:] == [("1.3", 28), ("1.3", 56), ("1.4", 28)]

    def came(name):
        ages = reports[name] - released[name]
        return np.count_nonzero((ages > 28) & (ages <= 128))

    row = result.rows[-1]
    said = release_residuals(released, reports, released["1.4"] + 28)["1.4"].forecast(100)
    assert [row.lower, row.estimate, row.upper] == [said.quantile(level) for level in (0.05, 0.5, 0.95)]
    assert row.actual == came("1.4")
    assert row.baseline == pytest.approx(np.prod([1 + came(f"1.{n}") for n in (1, 2, 3)]) ** (1 / 3) - 1)
    as_json = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert as_json["summary"]["estimates"] == len(as_json["rows"]) == 7
    assert as_json["summary"]["coverage"] == np.mean([row["holds"] for row in as_json["rows"]])


def test_a_young_project_has_no_rows(project):
    assert backtest_releases(*project, 400).to_dict() == {"horizon": 365, "summary": None, "rows": []}


@pytest.mark.parametrize("options", [{"ages": []}, {"ages": [-1]}, {"horizon": 0}])
def test_impossible_ages_and_horizons_are_refused(project, options):
    with pytest.raises(ValueError, match="a backtest needs"):
        backtest_releases(*project, 1000, **options)


@needs_shared
def test_real_trackers_are_estimated_far_better_than_by_their_latest_lines():
    names = ("apache__activemq", "jquery__jquery", "fluid-project__infusion")
    trackers = {name: load_series(SHARED / "data" / "releases" / name) for name in names}
    found = next(row for row in accuracy(trackers, [112]) if row["Of"] == "all")
    assert found["Relative error"] < 0.6
    assert found["Coverage, %"] >= 85
    assert found["Trusted, %"] >= 90
