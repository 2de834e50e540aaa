from datetime import UTC, datetime

from monitor.exporters.exposition import render
from monitor.targets.snapshot import Snapshot
from tests.daemons import Scrape


def scrape_of(*targets):
    return Scrape(render(Snapshot(datetime.now(UTC), targets)).decode())
