"""How well and how fast reports are read: their versions, exported files, hostile bodies and many labels.

`versions` sets the reports that relmon counts on each tracker's last three lines beside those that the
tracker records. It takes folders of histories, as `benchmarks.support.histories` describes.
"""

import os
import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.support.exports import FORMATS, simulated_issues
from benchmarks.support.histories import load_series
from benchmarks.support.options import add_table_choice, benchmark_parser
from benchmarks.support.tables import Row, cpu_seconds, print_table
from connectors.components import ComponentRule
from connectors.fault_rule import FaultRule
from connectors.files.reader import read_faults
from connectors.label_words import is_dismissal
from connectors.records import Release
from connectors.severity import SeverityRule
from connectors.versions.excerpt import body_excerpt
from connectors.versions.finder import VersionFinder
from connectors.versions.lines import release_lines
from connectors.versions.scrubbing import scrubbed

LONGEST_BODY = 65_536
HOSTILE_PIECES = (
    *("a", "1", "1.", "1\n", " ", "\n", "a@", "a.", "<!--", "<a ", "[", "](", "**", "? (", "e.g. ", "&#1"),
    *("### Version\n1.2\n", "version 1.2 ", "engine ", "using a ", "token=", "://", "- ", "```\n"),
    *("/", "\ud800\0"),
)


def agreement(folder: Path) -> Row:
    rows = pd.read_csv(folder / "issues.csv", dtype=str, keep_default_na=False)
    bugs = rows[rows.is_bug.eq("true") & ~rows.resolution.map(is_dismissal)]
    pairs = (re.findall(r"(?:^|\|)\D*(\d+)\.(\d+)", versions) for versions in bugs.affected_versions)
    recorded = Counter("{}.{}".format(*min((int(x), int(y)) for x, y in found)) for found in pairs if found)
    series = load_series(folder)
    # The record gives a development build no number. It belongs to the line that came out next.
    releases = pd.read_csv(folder / "releases.csv", dtype=str).set_index("tag").published_at
    for filed in bugs.created_at[bugs.affected_versions.eq("devel")]:
        recorded[next((one.name for one in series.lines if releases[one.tag] > filed), "")] += 1
    counts = (f"{one.name}: {len(one.reports)} / {recorded[one.name]}" for one in series.lines[-3:])
    return {
        "Tracker": folder.name,
        "Versions": "read from prose" if bugs.version_text.any() else "given",
        "Reports counted / recorded": ", ".join(counts),
    }


def file_speed(count: int, formats: list[str]) -> Iterator[Row]:
    """Beside pandas, which only loads the cells. The times include the process that parses a workbook."""
    issues = simulated_issues(count)
    bugs = sum(issue.kind == "Bug" for issue in issues)
    with TemporaryDirectory() as folder:
        for name in formats:
            write, load_with_pandas = FORMATS[name]
            write(path := Path(folder) / name, issues)
            began = sum(os.times()[:4])
            if (found := read_faults(path).faults.sum()) != bugs:
                raise SystemExit(f"{name}: read {found} bugs, but wrote {bugs}")
            read = sum(os.times()[:4])
            load_with_pandas(path)
            yield {
                f"{count:,} simulated issues": name,
                "MB": path.stat().st_size / 1e6,
                "relmon, CPU seconds": read - began,
                "pandas": sum(os.times()[:4]) - read,
            }


def read_whole(body: str) -> None:
    family = release_lines([Release("v1.2.0", "", datetime(2025, 1, 1, tzinfo=UTC))])
    VersionFinder(family).find(excerpt=body_excerpt(body, "acme/engine"))
    scrubbed(body)


def hostile_bodies(length: int) -> Iterator[str]:
    """Each piece over and over: in one line, and in lines as long as are read, with a version in each."""
    for piece in HOSTILE_PIECES:
        yield (piece * length)[:length]
        yield (f"{(piece * 590)[:590]} 1.2\n" * (length // 500))[:length]


def judge_labels(count: int) -> None:
    labels = [f"{('area/', 'team: ', 'P', 'kind/')[at % 4]}name {at}" for at in range(count)]
    rule, severity, components = FaultRule(), SeverityRule(labels), ComponentRule(labels, "acme/engine")
    for label in labels:
        rule.is_fault([label], None, None)
        severity.is_severe([label])
        components.components_of([label])


def extremes(lengths: list[int], labels: int) -> Iterator[Row]:
    for length in lengths:
        slowest = max(cpu_seconds(partial(read_whole, body)) for body in hostile_bodies(length))
        yield {"Input": f"The slowest hostile body of {length:,} characters", "ms of CPU": 1000 * slowest}
    yield {"Input": f"{labels:,} labels", "ms of CPU": 1000 * cpu_seconds(partial(judge_labels, labels), 1)}


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="folders of trackers that record versions")
    add_table_choice(parser, ("versions", "files", "extremes"))
    arguments = parser.parse_args(argv)
    trackers = [path.parent for folder in arguments.folders for path in sorted(folder.glob("*/issues.csv"))]
    if "versions" in arguments.only and trackers:
        print_table(map(agreement, trackers))
    if "files" in arguments.only:
        print_table(
            file_speed(100, list(FORMATS)[:2]) if arguments.quick else file_speed(100_000, list(FORMATS))
        )
    if "extremes" in arguments.only:
        print_table(
            extremes([500], 50) if arguments.quick else extremes([LONGEST_BODY // 4, LONGEST_BODY], 5000)
        )
