"""The CPU time of one refit as the daemon does it: from the store to every estimate.

    python -m benchmarks.refit OWNER/NAME [--state-dir FOLDER]

The repository must have been synced. The warm refit starts from the fits of the day before.
"""

import argparse
import statistics
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from monitor.assessment.assess import assess
from monitor.assessment.growth import StoredFits
from monitor.settings.targets import Goals
from monitor.targets.catalog import Catalog

_REPEATS = 5


def measure(name: str, state_dir: Path | None, window: str) -> None:
    goals = Goals(min_reliability=0.9, max_residual=10)
    stored = Catalog(None, state_dir)
    target, horizons = stored.find(name), stored.settings.horizon_days
    target = replace(target, options=target.options.model_copy(update={"window": window, "goals": goals}))
    _, last, series_at = stored.past(target)
    yesterday = series_at(last - timedelta(days=1))
    assert yesterday is not None
    _, fits = assess(yesterday, target.options, horizons)

    def seconds(start: StoredFits) -> float:
        began = time.process_time()
        assess(target.series(), target.options, horizons, start)
        return time.process_time() - began

    cold, warm = (statistics.median(seconds(start) for _ in range(_REPEATS)) for start in ((), fits))
    print(f"{len(yesterday.data)} days, window {window}: cold {cold:.2f} s, warm {warm:.2f} s (target 3)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("repository")
    parser.add_argument("--state-dir", type=Path)
    arguments = parser.parse_args()
    for rule in ("auto", "all"):
        measure(arguments.repository, arguments.state_dir, rule)
