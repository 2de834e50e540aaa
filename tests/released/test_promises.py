"""What a release has promised. A failure here is a break for users: mend the code, not the record."""

import csv
import json

import pytest

from estimation.fitting import Fit
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.store.schema import MIGRATIONS
from monitor.targets.catalog import Catalog
from tests.daemons import Scrape, relmon
from tests.released.surface import (
    FIRST_STORE,
    HERE,
    NAMES,
    SCRAPE,
    assessed_afresh,
    public_names,
    steady_scrape,
    upgraded,
)


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return assessed_afresh(upgraded(FIRST_STORE, tmp_path_factory.mktemp("released")))


def test_every_public_name_is_still_there_and_every_new_one_is_recorded(snapshot):
    assert public_names(snapshot) == set(NAMES.read_text().splitlines())


def test_the_scrape_is_the_golden_one(snapshot):
    def by_series(text):
        return {(one.name, *sorted(one.labels.items())): one.value for one in Scrape(text).samples}

    assert by_series(steady_scrape(snapshot)) == pytest.approx(
        by_series(SCRAPE.read_text()), rel=0.02, abs=1e-3
    )


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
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
        assert len([Fit.from_dict(one) for one in fits.fits]) >= 11
        warm, cold = (
            assess(Analysis(found.series(), found.options, {"7d": 7}, start=start))[0]
            for start in (fits, WarmStart())
        )
        assert warm.estimates.iterations < cold.estimates.iterations
