"""The public surface as this checkout has it, and the scrape that it makes of a recorded store."""

import inspect
import json
import shutil
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import typer.main

import estimation
from connectors.github.quota import Quota
from connectors.records import ISSUE_FORMAT
from monitor.assessment.analysis import Analysis
from monitor.assessment.assess import assess
from monitor.cli.app import app
from monitor.exporters import catalogue
from monitor.exporters.exposition import render
from monitor.presentation.json_views import target_document
from monitor.series.from_history import series_from_history
from monitor.settings.keys import all_keys
from monitor.store import Store
from monitor.targets.catalog import Catalog
from monitor.targets.snapshot import Snapshot
from tests.daemons import ROOT, relmon
from tests.monitor.web.examples import with_code

HERE = Path(__file__).parent
NAMES = HERE / "names.txt"
SCRAPE = HERE / "scrape.prom"
RELEASES = sorted(HERE.glob("release-*"))
GOLDEN_STORES = (HERE / "store-1", HERE / "release-0.2")
VOLATILE = (
    "relmon_last_fit_timestamp",
    "relmon_fit_duration",
    "relmon_fit_iterations",
    "relmon_fit_steps",
    "relmon_build_info",
)


def upgraded(store, folder):
    """A copy of the store, after a daemon has opened it."""
    state_dir = Path(shutil.copytree(store, folder / store.name))
    Store.open(state_dir).close()
    return state_dir


def assessed_afresh(store, folder):
    """The store's targets as they were when it was written, by today's methods, and once read again."""
    stored, targets = Catalog(None, upgraded(store, folder)), []
    for target in stored.targets():
        series = series_from_history(
            replace(stored.history(target), issue_format=ISSUE_FORMAT), target.options
        )
        assessment, _ = assess(Analysis(series, target.options, stored.settings.horizon_days))
        targets.append(replace(target, assessment=assessment))
    return Snapshot(datetime.now(UTC), tuple(targets))


def golden_snapshot(folder):
    """The targets of the first store and of the first rich one, with a daemon's own state."""
    first, rich = (assessed_afresh(store, folder) for store in GOLDEN_STORES)
    targets = (*first.targets, *(replace(one, name=f"rich/{one.name}") for one in rich.targets))
    # A store holds no code, so the demo stands in for that.
    targets += (with_code("blocked"), with_code("bad-patch"))
    quota = Quota(4990, 5000, datetime(2027, 1, 1, tzinfo=UTC))
    daemon = {
        "quotas": {"core": quota},
        "requests": {("core", "ok"): 10},
        "push_ok": True,
        "interval_seconds": 900,
    }
    return replace(first, targets=targets, **daemon)


def steady_scrape(snapshot):
    lines = render(snapshot).decode().splitlines(keepends=True)
    return "".join(line for line in lines if not any(name in line for name in VOLATILE))


def public_names(snapshot):
    documents = [target_document(target, with_charts=True) for target in snapshot.targets]
    return {
        *_commands(),
        *(f"setting {'.'.join(key.path)}" for key in all_keys()),
        *(f"metric {one.name} {one.type} [{' '.join(one.labels)}]" for one in catalogue.ALL),
        *_python_api(),
        *_analysis_json(),
        *(f"json {path}" for document in documents for path in json_paths(document)),
    }


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (
            f"command {name} {flag}" for one in command.params for flag in one.opts if flag.startswith("-")
        )


def _python_api():
    for name in estimation.__all__:
        for position, one in enumerate(inspect.signature(getattr(estimation, name)).parameters.values()):
            yield f"python {name} {one.name}" + ("" if one.kind == one.KEYWORD_ONLY else f" at {position}")


def _analysis_json():
    for name, *flags in (("fit", "--models=exp"), ("backtest",), ("gate", "--min-reliability=0.5")):
        document = json.loads(relmon(name, ROOT / "examples/simulated.csv", *flags, "--json").stdout)
        yield from (
            f"json of {name} {path}"
            for path in json_paths(document)
            if not path.startswith(("estimates.", "facts."))
        )


def json_paths(value, prefix="", with_types=False):
    if isinstance(value, list):
        for item in value:
            yield from json_paths(item, prefix, with_types)
    elif isinstance(value, dict) and not prefix.endswith(("weights.", "failure_streaks.")):
        for key, child in value.items():
            yield prefix + key
            yield from json_paths(child, f"{prefix}{key}.", with_types)
    elif with_types and value is not None:
        yield f"{prefix}{'number' if type(value) is int or type(value) is float else type(value).__name__}"
