"""The CPU time of one refit as the daemon does it: from the store to every estimate.

    python -m benchmarks refit OWNER/NAME [--state-dir FOLDER]

The repository must have been synced. The warm refit starts from the fits of the day before.
"""

import argparse
import statistics
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from benchmarks.support.tables import print_table
from monitor.assessment.analysis import Analysis, WarmStart
from monitor.assessment.assess import assess
from monitor.assessment.results import Assessment
from monitor.settings.targets import Goals
from monitor.targets.catalog import Catalog

_REPEATS = 5


def measure(catalog: Catalog, name: str, window: str) -> dict[str, object]:
    target, horizons = catalog.find(name), catalog.settings.horizon_days
    goals = Goals(min_reliability=0.9, max_residual=10)
    target = replace(target, options=target.options.model_copy(update={"window": window, "goals": goals}))
    _, last, series_at = catalog.past(target)
    yesterday = series_at(last - timedelta(days=1))
    assert yesterday is not None
    _, warm = assess(Analysis(yesterday, target.options, horizons))
    today, _ = assess(Analysis(target.series(), target.options, horizons))

    def seconds(start: WarmStart, previous: Assessment | None = None) -> float:
        def once() -> float:
            began = time.process_time()
            assess(Analysis(target.series(), target.options, horizons, start=start), previous)
            return time.process_time() - began

        return statistics.median(once() for _ in range(_REPEATS))

    return {
        "Days": len(yesterday.data),
        "Window": window,
        "Cold, s": seconds(WarmStart()),
        "Warm, s": seconds(warm),
        "Nothing changed, s": seconds(warm, today),
    }


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("repository")
    parser.add_argument("--state-dir", type=Path)
    arguments = parser.parse_args(argv)
    stored = Catalog(None, arguments.state_dir)
    print_table((measure(stored, arguments.repository, rule) for rule in ("auto", "all")), ".2f")
