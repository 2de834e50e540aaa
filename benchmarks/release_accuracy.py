"""Loss and coverage of the reports estimated for release lines, on real trackers or on a relmon store.

Run: python -m benchmarks release_accuracy FOLDER_OF_TRACKERS
 or: python -m benchmarks release_accuracy --state-dir DIR OWNER/NAME ...
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from benchmarks.support.tables import print_table
from benchmarks.support.trackers import load_trackers
from estimation.releases import backtest_releases
from estimation.releases.backtesting import PastEstimate, Summary

Results = dict[str, Sequence[PastEstimate]]


def from_store(state_dir: Path, repository: str) -> list[PastEstimate]:
    relmon = Path(sys.executable).with_name("relmon")
    command = [relmon, "backtest", repository, "--release", "all", "--json", "--state-dir", state_dir]
    answer = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if answer.returncode:
        print(f"{repository} is left out.", file=sys.stderr)
        return []
    rows = json.loads(answer.stdout)["rows"]
    return [PastEstimate(*(row[field.name] for field in fields(PastEstimate))) for row in rows]


def figures(results: Results) -> dict[str, float]:
    """The loss is the geometric mean of the projects' own, and the shares are of all estimates."""
    losses = [Summary.of(rows).relative_loss for rows in results.values() if rows]
    overall = Summary.of([row for rows in results.values() for row in rows])
    return {
        "Estimates": overall.estimates,
        "Relative loss": float(np.exp(np.log(losses).mean())),
        "90% interval holds, %": 100 * overall.coverage,
        "Within a factor of 2, %": 100 * overall.within_factor_2,
        "Trusted, %": 100 * overall.trusted,
    }


def report(results: Results) -> None:
    by_project = [{"Project": name} | figures({name: rows}) for name, rows in results.items() if rows]
    print_table([*by_project, {"Project": "all"} | figures(results)])
    ages = sorted({row.age for rows in results.values() for row in rows})
    print_table(
        {"Age, days": age}
        | figures({name: [row for row in rows if row.age == age] for name, rows in results.items()})
        for age in ages
    )


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", help="folders of trackers, or repositories of the store")
    parser.add_argument("--state-dir", type=Path, help="a store that has synced those repositories")
    arguments = parser.parse_args(argv)
    results: Results = {}
    for source in arguments.sources:
        if arguments.state_dir:
            results[source] = from_store(arguments.state_dir, source)
        else:
            trackers = load_trackers(Path(source))
            results |= {name: backtest_releases(*tracker).rows for name, tracker in trackers.items()}
    if not any(results.values()):
        sys.exit("No release line after the first is over a year old and has enough reports to be scored.")
    report(results)
