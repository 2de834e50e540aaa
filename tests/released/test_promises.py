"""What a release has promised. A failure here is a break for users: mend the code, not the record."""

import csv
import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from estimation.fitting import Fit
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.presentation.json_views import target_document
from monitor.store.schema import MIGRATIONS
from monitor.targets.catalog import Catalog
from monitor.web.api import encoded
from tests.daemons import Scrape, relmon
from tests.released.surface import (
    HERE,
    NAMES,
    RELEASES,
    SCRAPE,
    VOLATILE,
    assessed_afresh,
    golden_snapshot,
    json_paths,
    public_names,
    steady_scrape,
    upgraded,
)

# Which model is best, and its weight, may change with a better method. So may the last sync's second.
OF_THE_METHOD = ("relmon_model_", "relmon_forecast_weight", "relmon_last_sync")


def by_series(text):
    return {(one.name, *sorted(one.labels.items())): one.value for one in Scrape(text).samples}


def about(value):
    """A better method may move an estimate, but not to another scale or meaning."""
    return pytest.approx(value, rel=0.4, abs=0.1 if value <= 1 else 2)


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return golden_snapshot(tmp_path_factory.mktemp("released"))


def test_every_public_name_is_still_there_and_every_new_one_is_recorded(snapshot):
    assert public_names(snapshot) == set(NAMES.read_text().splitlines())


def test_the_scrape_is_the_golden_one(snapshot):
    assert by_series(steady_scrape(snapshot)) == pytest.approx(
        by_series(SCRAPE.read_text()), rel=0.02, abs=1e-3
    )


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path_factory):
    """A release's own record, and today's snapshot of the same store."""
    return request.param, assessed_afresh(request.param, tmp_path_factory.mktemp("release"))


def test_a_releases_gauges_are_all_there_with_its_counts_and_about_its_estimates(release):
    folder, snapshot = release
    then, now = by_series((folder / "scrape.prom").read_text()), by_series(steady_scrape(snapshot))
    for series, value in then.items():
        name = series[0]
        if not name.startswith((*VOLATILE, *OF_THE_METHOD)):
            is_count = any(word in name for word in ("_observed", "_open", "_recent", "_info", "relmon_ci_"))
            assert now[series] == (pytest.approx(value) if is_count else about(value)), series


def test_a_releases_json_fields_are_all_there_with_their_types(release):
    folder, snapshot = release
    recorded = [json.loads(line) for line in (folder / "targets.jsonl").read_text().splitlines()]
    served = [
        json.loads(encoded(target_document(snapshot.find(one["name"]), with_charts=True))) for one in recorded
    ]
    # A field that may be null has its type in at least one of the targets.
    assert set(json_paths(recorded, with_types=True)) - set(json_paths(served, with_types=True)) == set()
    for then, now in zip(recorded, served, strict=True):
        assert set(json_paths(then)) - set(json_paths(now)) == set()
        assert now["verdict"]["label"] == then["verdict"]["label"]
        assert [one["outcome"] for one in now["estimates"]["goals"]] == [
            one["outcome"] for one in then["estimates"]["goals"]
        ]


def test_the_newest_format_has_a_recorded_release(tmp_path):
    with closing(sqlite3.connect(shutil.copy(RELEASES[-1] / "relmon.db", tmp_path))) as store:
        assert store.execute("PRAGMA user_version").fetchone() == (len(MIGRATIONS),)


@pytest.mark.parametrize("version", [1, 2])
def test_a_store_of_each_format_opens_whole(version, tmp_path):
    state_dir = upgraded(HERE / f"store-{version}", tmp_path)
    targets = json.loads(relmon("status", "--json", "--state-dir", state_dir).stdout)["targets"]
    assert len(targets) == 2
    stored = Catalog(None, state_dir)
    for target in targets:
        recorded = list(
            csv.DictReader((state_dir / f"{target['name'].partition('/')[2]}.csv").read_text().splitlines())
        )
        read = csv.DictReader(relmon("series", target["name"], "--state-dir", state_dir).stdout.splitlines())
        assert [{column: row[column] for column in recorded[0]} for row in read] == recorded
        assert target["facts"]["faults_observed"] == sum(int(row["faults"]) for row in recorded)
        found = stored.find(target["name"])
        fits = stored.warm_start(found)
        assert len([Fit.from_dict(one) for one in json.loads(fits.fits)]) >= 11
        warm, cold = (
            assess(Analysis(found.series(), found.options, {"7d": 7}, start=start))[0]
            for start in (fits, WarmStart())
        )
        assert warm.estimates.iterations < cold.estimates.iterations
