"""`status`, `series` and `backfill`, which read what the daemon has stored."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from monitor.cli.options import AsJson, Config, StateDir, TargetName
from monitor.errors import UserError


def status(config: Config = None, state_dir: StateDir = None, as_json: AsJson = False) -> None:
    """Show every target's state, from the store."""
    from monitor.cli.output import print_json
    from monitor.cli.status_table import print_status
    from monitor.presentation.json_views import fleet_document
    from monitor.targets.catalog import Catalog

    snapshot = Catalog(config, state_dir).snapshot()
    if as_json:
        print_json(fleet_document(snapshot))
    else:
        print_status(snapshot)


def series(
    name: TargetName,
    runs: Annotated[bool, Option("--runs", help="Print the CI runs themselves, one a row.")] = False,
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Print a target's daily bugs and activity as CSV."""
    from monitor.cli.csv_output import print_runs, print_series
    from monitor.targets.catalog import Catalog

    catalog = Catalog(config, state_dir)
    target = catalog.find(name)
    if runs:
        print_runs(catalog.history(target))
    else:
        print_series(target.series())


def backfill(
    name: TargetName,
    days: Annotated[int, Option(min=1, help="How many days back.")] = 90,
    label: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Add a label, such as job=relmon. Repeatable.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
    ] = None,
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Write past days' gauges as OpenMetrics, for promtool.

    Each day is assessed from its own past alone. Load the result with
    `promtool tsdb create-blocks-from openmetrics FILE DATA_FOLDER`.
    """
    from monitor.cli.backfill import ends_of_days, open_metrics, past_verdicts
    from monitor.cli.output import write
    from monitor.cli.progress import counting
    from monitor.targets.catalog import Catalog

    labels = dict(_label(text) for text in label or ())
    catalog = Catalog(config, state_dir)
    target = catalog.find(name)
    first, last, series_at = catalog.past(target)
    moments = counting(ends_of_days(first, last, days, target.options), "Assessing past days")
    verdicts = past_verdicts(series_at, moments, target, catalog.settings)
    write(open_metrics(verdicts, labels | {"repo": target.name}), output)


def _label(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (value and re.fullmatch(r"[a-zA-Z][a-zA-Z0-9_]*", name)) or name == "repo":
        raise UserError(f"--label {text!r}: give NAME=VALUE, such as job=relmon. The name cannot be repo.")
    return name, value
