"""Simulated exports of an issue tracker, each with the call that makes pandas load it."""

import csv
import json
import random
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pandas as pd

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
