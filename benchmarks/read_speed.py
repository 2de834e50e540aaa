"""CPU time to read a simulated export of 100,000 issues, beside a library that only loads the cells.

Run: python -m benchmarks read_speed [--issues N]
"""

import argparse
import csv
import json
import os
import random
import sys
import tempfile
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pandas as pd

from benchmarks.support.tables import print_table
from connectors.files.reader import read_faults

JIRA_HEADER = [
    "Summary",
    "Issue key",
    "Issue id",
    "Issue Type",
    "Status",
    "Resolution",
    "Created",
    "Description",
    "Resolved",
    "Priority",
    "Affects Version/s",
    "Component/s",
]


class Issue(NamedTuple):
    number: int
    kind: str
    created: datetime


def simulated_issues(count: int) -> list[Issue]:
    chance, start = random.Random(1), datetime(2016, 1, 1, tzinfo=UTC)
    return [
        Issue(number, chance.choice(["Bug", "Story", "Task"]), start + timedelta(chance.uniform(0, 3650)))
        for number in range(count)
    ]


def jira_row(issue: Issue, created: object) -> list[object]:
    steps = f'Steps:\n1. Open "page {issue.number}"; wait, then save.\n2. It fails.\n' * 4
    title = f"Saving fails on page {issue.number}"
    details = [created, "Major", f"5.{issue.number % 40}", f"Part {issue.number % 12}"]
    return [title, f"APP-{issue.number}", issue.number, issue.kind, "Done", "Fixed", created, steps, *details]


def write_jira_csv(path: Path, issues: list[Issue]) -> None:
    custom_fields = [f"Custom field ({index})" for index in range(40)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerow(JIRA_HEADER + custom_fields)
        for issue in issues:
            writer.writerow(jira_row(issue, f"{issue.created:%d/%b/%y %I:%M %p}") + ["", "some text"] * 20)


def write_jira_workbook(path: Path, issues: list[Issue]) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(JIRA_HEADER)
    for issue in issues:
        sheet.append(jira_row(issue, issue.created.replace(tzinfo=None)))
    book.save(path)


def write_gh_json(path: Path, issues: list[Issue]) -> None:
    records = [
        {
            "number": issue.number,
            "title": f"Saving fails on page {issue.number}",
            "createdAt": f"{issue.created:%Y-%m-%dT%H:%M:%SZ}",
            "labels": [{"name": issue.kind.lower(), "color": "d73a4a", "description": ""}],
            "stateReason": "COMPLETED",
        }
        for issue in issues
    ]
    path.write_text(json.dumps(records))


FORMATS: dict[str, tuple[Callable[[Path, list[Issue]], None], Callable[[Path], object]]] = {
    "jira.csv": (write_jira_csv, lambda path: pd.read_csv(path, sep=";")),
    "gh.json": (write_gh_json, pd.read_json),
    "jira.xlsx": (write_jira_workbook, lambda path: pd.read_excel(path, engine="openpyxl")),
}


def cpu_seconds() -> float:
    """Including the child process that parses a workbook."""
    return sum(os.times()[:4])


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--issues", type=int, default=100_000)
    issues = simulated_issues(parser.parse_args(argv).issues)
    bugs = sum(issue.kind == "Bug" for issue in issues)
    print(f"{len(issues):,} simulated issues, in CPU seconds")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, load_with_pandas) in FORMATS.items():
            write(path := Path(folder) / name, issues)
            began = cpu_seconds()
            found = read_faults(path).faults.sum()
            ours = cpu_seconds() - began
            load_with_pandas(path)
            theirs = cpu_seconds() - began - ours
            if found != bugs:
                sys.exit(f"{name}: read {found} bugs, but wrote {bugs}")
            megabytes = path.stat().st_size / 1e6
            rows.append(
                {"File": name, "MB": megabytes, "relmon": ours, "pandas": theirs, "Ratio": ours / theirs}
            )
    print_table(rows)
