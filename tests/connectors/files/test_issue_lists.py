"""Exports with one row for each issue."""

import json
from datetime import date

import pytest

from connectors.fault_rule import FaultRule

JIRA = """\
Summary;Issue key;Issue id;Issue Type;Resolution;Created;Labels;Labels;Description
Slow;AB-6;10006;Task;;04/Dec/17 1:00 PM;;;
"Crash; on save";AB-1;10001;Bug;Fixed;29/Nov/17 12:14 AM;ui;crash;"Steps:
1. open, then ""save""

Total;2"
Total is wrong;AB-2;10002;Defect;;29/Nov/17 11:05 PM;;;
New page;AB-3;10003;Story;;01/Dec/17 9:00 AM;ui;regression;
Same crash;AB-4;10004;Bug;Duplicate;02/Dec/17 11:59 PM;;;
"Save" hangs;AB-5;10005;Bug;;02/Dec/17 3:00 PM;;;
"""
GH_ISSUES = [
    {"number": 4, "createdAt": "2026-01-07T23:30:00Z", "labels": [{"name": "ui"}, {"name": "type: bug"}]},
    {
        "number": 3,
        "createdAt": "2026-01-06T09:00:00Z",
        "labels": [{"name": "bug"}],
        "stateReason": "DUPLICATE",
    },
    {"number": 2, "createdAt": "2026-01-06T08:00:00Z", "labels": [{"name": "docs, bug"}], "issueType": None},
    {"number": 1, "createdAt": "2026-01-05T10:00:00Z", "labels": [], "issueType": {"name": "Bug"}},
]


def test_jira_counts_bugs_until_the_last_issue_of_any_type(read):
    table = read(JIRA)
    assert (table.start, table.faults.tolist()) == (date(2017, 11, 29), [2, 0, 0, 1, 0, 0])
    assert table.description == (
        "Jira export, counted by day: 6 rows, 3 faults, 2017-11-29 to 2017-12-04; no covariates; "
        "3 issues not counted (1 Task, 1 Story, 1 duplicate or invalid)"
    )


@pytest.mark.parametrize(
    "text",
    [
        JIRA + JIRA,
        JIRA + "Generated at Mon Dec 04 by Ann Lee\n",
        JIRA.replace(";Bug;Fixed", ";Ｂｕｇ;Fixed"),
        JIRA.replace(";Bug;Fixed", "; bug.;Fixed"),
        JIRA.replace("Issue Type", "T"),
        JIRA.replace("Slow", "Sl\0ow"),
        JIRA.replace("Steps:", "log " * 50_000),
        JIRA.replace("Issue Type", "Vorgangstyp").replace("Created", "Erstellt").replace("/Dec/", "/Dez/"),
    ],
    ids=[
        "overlap",
        "footer",
        "full-width type",
        "type with a stop",
        "unknown type column",
        "NUL",
        "long cell",
        "German",
    ],
)
def test_jira_as_saved(read, text):
    assert read(text).faults.tolist() == [2, 0, 0, 1, 0, 0]


def test_the_rule_picks_other_types_and_labels(read, refusal):
    assert read(JIRA, FaultRule(types=("task",))).faults.tolist() == [1]
    assert read(JIRA, FaultRule(labels=("regression",))).faults.tolist() == [2, 0, 1, 1, 0, 0]
    assert "(--bug-type): Bug, Task, Defect, Story" in refusal(JIRA, rule=FaultRule(types=("Incident",)))


def test_flags_name_the_columns_of_an_unknown_tracker(read):
    text = "Тип,Создано\nОшибка,2026-01-05\nЗадача,2026-01-06\nОшибка,2026-01-06"
    table = read(text, FaultRule(types=("ошибка",)), created_column="Создано", type_column="Тип")
    assert table.faults.tolist() == [1, 1]


@pytest.mark.parametrize(
    "header", ['"Bug ID","Severity","Resolution","Opened"', 'bug_id,"bug_severity","resolution","opendate"']
)
def test_bugzilla_leaves_out_wishes_and_invalid_reports(read, header):
    table = read(
        f'{header}\n7,"normal"," ---",2015-04-04 13:06:29\n8,"enhancement"," ---",2015-04-05 10:00:00\n'
        '9,"major","INVALID",2015-04-05 11:00:00\n10,"major","FIXED",2015-04-06 00:00:01'
    )
    assert table.faults.tolist() == [1, 0, 1]
    assert table.description.startswith("Bugzilla export")


def test_bugzillas_default_columns_lack_the_creation_date(refusal):
    assert "Opened in Bugzilla" in refusal(
        '"Bug ID","Status","Summary","Changed"\n7,"NEW","Leak","2015-04-14"'
    )


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(GH_ISSUES),
        json.dumps(GH_ISSUES, indent=2).encode("utf-16"),
        "\n".join(map(json.dumps, GH_ISSUES)),
        json.dumps(GH_ISSUES[:2]) + json.dumps(GH_ISSUES[2:]),
        f"```json\n// exported today\n{json.dumps(GH_ISSUES)}\n```\n",
        json.dumps([*GH_ISSUES, GH_ISSUES[0] | {"number": 5, "pull_request": {"url": "pulls/5"}}]),
    ],
    ids=["plain", "PowerShell", "lines", "pages", "fence and comment", "pull request"],
)
def test_gh(read, content):
    table = read(content)
    assert (table.start, table.faults.tolist()) == (date(2026, 1, 5), [1, 0, 1])


def test_the_time_zone_moves_only_times_with_an_offset(read):
    assert read(json.dumps(GH_ISSUES), timezone="Asia/Tokyo").faults.tolist() == [1, 0, 0, 1]
    assert read(JIRA, timezone="Asia/Tokyo").faults.tolist() == [2, 0, 0, 1, 0, 0]
    assert read("id,created\n1,2026-01-05T22:00:00.000-0330").start == date(2026, 1, 6)
    assert read("id,created\n1,1767657000", timezone="Europe/Berlin").start == date(2026, 1, 6)


def test_ghs_defaults_are_pointed_out(read):
    issues = [GH_ISSUES[0] | {"number": number, "state": "OPEN"} for number in range(30)]
    description = read(json.dumps(issues)).description
    assert "--limit" in description
    assert "--state all" in description


@pytest.mark.parametrize(
    "text",
    [
        "date\n2026-01-05\n2026-01-07\n2026-01-05",
        "failure_time\n2026-01-05 10:00\n2026-01-05 11:00\n2026-01-07 09:00",
        "Bug,Date,Summary\n101,2026-01-05,Crash\n102,2026-01-05,Hang\n103,2026-01-07,Leak",
        "id,created_at,count\n1,2026-01-05,2\n2,2026-01-07,1",
    ],
)
def test_plain_logs(read, text):
    assert read(text).faults.tolist() == [2, 0, 1]
