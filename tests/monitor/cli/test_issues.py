"""`relmon issues` shows the work behind a count."""

import csv
import json
from datetime import date
from pathlib import Path

FORM = "### Version\n\n{}\n\n### Steps to reproduce\n\nRun it."


def export(*issues):
    records = [
        {"number": number, "createdAt": f"2025-03-{number:02}T10:00:00Z", "stateReason": "", **one}
        for number, one in enumerate(issues, start=1)
    ]
    Path("issues.json").write_text(json.dumps(records[::-1]))
    Path("releases.csv").write_text("tag,published_at\nv1.1.0,2025-01-01\nv1.2.0,2025-02-01\n")


def test_each_issue_of_a_file_has_its_verdict_and_its_reason(cli):
    export(
        {
            "title": "=cmd()",
            "labels": ["bug", "area/io", "area/cli", "critical"],
            "body": FORM.format("1.2.0"),
        },
        {"title": "Hangs\x1b[2J\u202e", "labels": [], "body": FORM.format("1.1.3")},
        {"title": "Again", "labels": ["duplicate"], "body": FORM.format("1.2.1")},
        {"title": "[Backport 1.1] =cmd()", "labels": ["bug"], "body": ""},
        {"title": "A theme", "labels": ["release-blocker"], "body": ""},
        {"title": "Imported", "labels": ["bug"], "body": ""},
    )
    Path("c.yaml").write_text(f"defaults: {{bugs: {{ignore_days: [{date(2025, 3, 6)}]}}}}")
    flags = ("issues.json", "--releases", "releases.csv", "--config", "c.yaml")
    done = cli("issues", *flags)
    assert done.code == 0, done.err
    rows = list(csv.DictReader(done.out.splitlines()))
    assert list(rows[0])[:7] == ["number", "created_at", "is_fault", "why", "line", "severe", "components"]
    assert [list(row.values())[2:7] for row in rows] == [
        ["true", "has the label 'bug'", "1.2", "true", "cli|io"],
        ["true", "came from the bug form, which asks 'steps to reproduce'", "1.1", "false", ""],
        ["false", "dismissed as 'duplicate'", "1.2", "false", ""],
        ["false", "copies a bug for another branch", "", "false", ""],
        ["false", "nothing marks it as a bug", "", "true", ""],
        ["false", "filed on one of bugs.ignore_days", "", "", ""],
    ]
    assert [row["title"] for row in rows[:2]] == ["'=cmd()", "Hangs [2J"]
    assert (rows[2]["is_duplicate"], rows[4]["has_blocker_label"]) == ("true", "true")


def test_counts_by_day_have_no_issues_to_show(cli, daily_file):
    done = cli("issues", daily_file([1, 2, 3]))
    assert (done.code, done.out) == (2, "")
    assert "no list of issues" in done.err
