"""How well and how fast versions are read from reports, and what hostile bodies and many labels cost.

Run: python -m benchmarks version_reading [FOLDER ...]

A folder holds a tracker's `releases.csv` (tag, published_at) and `issues.csv` (created_at, is_bug,
affected_versions, and version_text where the version came from the body).
"""

import argparse
import csv
import re
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from benchmarks.support.tables import print_table
from connectors.components import ComponentRule
from connectors.fault_rule import FaultRule
from connectors.records import Release
from connectors.severity import SeverityRule
from connectors.versions.excerpt import body_excerpt, scrubbed
from connectors.versions.finder import VersionFinder
from connectors.versions.lines import release_lines

LONGEST_BODY = 65_536
HOSTILE_PIECES = (
    *(
        "a",
        "1",
        "1.",
        "1\n",
        " ",
        "\n",
        "a@",
        "a.",
        "<!--",
        "<a ",
        "[",
        "](",
        "**",
        "? (",
        "e.g. ",
        "&#1",
        "/",
    ),
    *(
        "### Version\n1.2\n",
        "version 1.2 ",
        "engine ",
        "using a ",
        "token=",
        "://",
        "- ",
        "```\n",
        "\ud800\0",
    ),
)
FORM = "### Operating system version\n\nUbuntu 22.04, Linux 5.15.0\n\n{}\n\n### What happened\n\n{}"


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def agreement(folder: Path) -> dict[str, object]:
    """The reports of a tracker's last three lines, as read from a form around each and as recorded."""
    name = folder.name.replace("__", "/")
    tags = rows_of(folder / "releases.csv")
    family = release_lines(
        (Release(row["tag"], "", datetime.fromisoformat(row["published_at"])) for row in tags), None, name
    )
    bugs = [row for row in rows_of(folder / "issues.csv") if row["is_bug"] == "true"]
    fields = (
        row["version_text"].replace("\\n", "\n")
        or f"### Version\n\n{row['affected_versions'].replace('|', ', ')}"
        for row in bugs
    )
    finder, start = VersionFinder(family), time.process_time()
    excerpts = [body_excerpt(FORM.format(field, "It fails. " * 200), name) for field in fields]
    excerpted = time.process_time()
    read = [
        finder.find(excerpt=excerpt, created_at=datetime.fromisoformat(row["created_at"])).line
        for row, excerpt in zip(bugs, excerpts, strict=True)
    ]
    matched = time.process_time()
    pairs = (re.findall(r"(?:^|\|)\D*(\d+)\.(\d+)", row["affected_versions"]) for row in bugs)
    recorded = [min(((int(major), int(minor)) for major, minor in found), default=None) for found in pairs]
    counts = (
        f"{line.name}: {read.count(line.name)} / {recorded.count(line.number)}" for line in family.lines[-3:]
    )
    return {
        "tracker": name,
        "reports read / recorded": ", ".join(counts),
        "excerpt, µs": (excerpted - start) / len(bugs) * 1e6,
        "line, µs": (matched - excerpted) / len(bugs) * 1e6,
    }


def read_whole(body: str) -> None:
    family = release_lines([Release("v1.2.0", "", datetime(2025, 1, 1, tzinfo=UTC))])
    VersionFinder(family).find(excerpt=body_excerpt(body, "acme/engine"))
    scrubbed(body)


def fastest_reading(body: str) -> float:
    return min(seconds(partial(read_whole, body)) for _ in range(3))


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


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    if folders := parser.parse_args(argv).folders:
        print_table(map(agreement, folders))
    print_table(
        {
            "body": f"{length:,} characters",
            "slowest hostile body, ms": 1000 * max(map(fastest_reading, hostile_bodies(length))),
        }
        for length in (LONGEST_BODY // 4, LONGEST_BODY // 2, LONGEST_BODY)
    )
    print_table(
        [{"repository": "5,000 labels", "judging them all, ms": 1000 * seconds(partial(judge_labels, 5000))}]
    )
