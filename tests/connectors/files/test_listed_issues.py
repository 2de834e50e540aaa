"""What a list of issues hands over of each row, from each tracker."""

import json
from datetime import UTC, date, datetime

import pytest

from connectors.fault_rule import FaultRule
from connectors.files.table import ListedIssue
from connectors.versions.excerpt import body_excerpt

AT = "2026-01-15T09:05:00Z"
JIRA = """\
Summary,Issue key,Issue Type,Priority,Resolution,Reporter,Created,Resolved,Affects Version/s,\
Affects Version/s,Fix Version/s,Component/s,Component/s,Labels,Custom field (Severity)
Tidy,AB-2,Task,Minor,,bo,16/Jan/26 9:00 AM,,,,,,,,
Hang,AB-1,Bug,Blocker,Fixed,ann,15/Jan/26 9:05 PM,17/Jan/26 12:10 AM,1.9,1.10,2.0,"Build, CI",UI,lock,S1
"""
EXPORTS = {
    "Bugzilla": "Bug ID,Component,Opened,Version,Target Milestone,Priority\n7,UI,{at},1.10,2.0,High",
    "Redmine": "#,Tracker,Subject,Priority,Category,Target version,Affected version,Created\n"
    "7,Defect,Hang,High,UI,2.0,1.10,{at}",
    "Azure DevOps": "ID,Work Item Type,Priority,Area Path,Found In,Integration Build,Created Date\n"
    "7,Bug,High,UI,1.10,2.0,{at}",
    "MantisBT": "Id,Priority,Reproducibility,Product Version,Category,Date Submitted,Fixed in Version,Tags\n"
    "7,High,always,1.10,UI,{at},2.0,menu",
    "Jira": "Vorgangsschlüssel;Vorgangstyp;Priorität;Erstellt;Betrifft Version(en);Lösungsversion(en);"
    "Komponente(n)\n7;Fehler;High;{at};1.10;2.0;UI",
}
ONE, HIGH, UI = {"name": "1.10"}, {"name": "High"}, {"name": "UI"}
FIELDS = {"Type": {"name": "Bug"}, "Affected versions": [ONE], "Priority": HIGH, "Subsystem": UI}
AZURE = {
    "System.WorkItemType": "Bug",
    "System.CreatedDate": AT,
    "System.AreaPath": "UI",
    "Microsoft.VSTS.Common.Priority": "High",
    "Microsoft.VSTS.Build.FoundIn": "1.10",
}
JIRA_FIELDS = {"issuetype": {"name": "Bug"}, "created": AT, "priority": HIGH, "components": [UI]}
API_ANSWERS = {
    "Jira": {"issues": [{"key": "7", "fields": JIRA_FIELDS | {"versions": [ONE], "fixVersions": [UI]}}]},
    "Azure DevOps": {"count": 40, "value": [{"id": 7, "fields": AZURE}]},
    "YouTrack": [
        {
            "idReadable": "7",
            "created": 1768467900000,
            "customFields": [{"name": name, "value": value} for name, value in FIELDS.items()],
        }
    ],
}


def test_a_jira_export(read):
    table = read(JIRA, timezone="Europe/Berlin")
    created, closed = datetime(2026, 1, 15, 20, 5, tzinfo=UTC), datetime(2026, 1, 16, 23, 10, tzinfo=UTC)
    assert table.issues[0] == ListedIssue(
        *("AB-1", "Hang", created, closed, True, ("lock",), "Bug", "Fixed", "ann"),
        *(("1.9", "1.10"), "Blocker", "S1", ("Build, CI", "UI"), ()),
    )
    assert [(issue.key, issue.is_fault, issue.closed_at) for issue in table.issues[1:]] == [
        ("AB-2", False, None)
    ]
    assert table.description.endswith(
        'versions from "Affects Version/s", priority from "Priority", severity from "Custom field (Severity)"'
        ', components from "Component/s"'
    )


@pytest.mark.parametrize(
    ("tracker", "text"),
    [(name, text.format(at=AT)) for name, text in EXPORTS.items()]
    + [(name, json.dumps(answer)) for name, answer in API_ANSWERS.items()],
    ids=[*EXPORTS, *(f"{name} API" for name in API_ANSWERS)],
)
def test_each_trackers_columns(read, tracker, text):
    table = read(text)
    (issue,) = table.issues
    assert (issue.key, issue.versions, issue.priority, issue.components) == ("7", ("1.10",), "High", ("UI",))
    assert (issue.is_fault, issue.created_at) == (True, datetime.fromisoformat(AT))
    assert table.description.startswith(tracker)


def test_counts_have_no_issues(read):
    assert read("date,faults,closed\n2026-01-05,3,1").issues is None


@pytest.mark.parametrize("cell", ["1.9|1.10", '"1.9, 1.10"', "1.9;1.10", "\"['1.9', '1.10']\""])
def test_lists_in_a_cell(read, cell):
    assert read(f"id,created,affected_versions\n1,{AT},{cell}").issues[0].versions == ("1.9", "1.10")


def test_one_component_has_one_spelling(read):
    table = read(f"id,created,component\n1,{AT},Café\n2,{AT},cafe\u0301")
    assert {issue.components for issue in table.issues} == {("Café",)}


def test_flags_name_the_other_columns(read):
    names = {"version_column": "a", "component_column": "b", "severity_column": "c", "resolution_column": "d"}
    first, second = read(
        f"id,created,version,a,b,c,d\n1,{AT},3,1.2,UI,S1,\n2,{AT},,,,,Duplicate", **names
    ).issues
    assert (first.versions, first.components, first.severity) == (("1.2",), ("UI",), "S1")
    assert not second.is_fault


def test_a_closing_time_that_cannot_be_right_is_unknown(read):
    ends = ["02/03/2026", "15/01/2026", "soon", "01/01/2025", "01/01/2027"]
    text = "id,created,closed" + "".join(f"\n{at},15/01/2026 10:00,{end}" for at, end in enumerate(ends))
    closed = [issue.closed_at for issue in read(text, today=date(2026, 6, 1)).issues]
    assert closed == [
        datetime(2026, 3, 2, tzinfo=UTC),
        datetime(2026, 1, 15, 10, tzinfo=UTC),
        None,
        None,
        None,
    ]


def test_bodies_from_github_and_gitlab(read):
    body = "### Version\n\n5.2.1"
    github = [{"number": 1, "createdAt": AT, "labels": [{"name": "bug"}], "body": body}]
    gitlab = f'Title,Description,IID,Created At (UTC),Labels\nHang,"{body}",1,{AT},bug'
    assert read(json.dumps(github)).issues[0].excerpt == read(gitlab).issues[0].excerpt == body_excerpt(body)
    assert body_excerpt(body)


@pytest.mark.parametrize(
    ("rule", "counted"),
    [
        (FaultRule(), [1, 2, 3]),
        (FaultRule(every_issue=True), [1, 2, 3, 4]),
        (FaultRule(require_labels=("area/*",)), [2]),
        (FaultRule(also_exclude_labels=("area/*",)), [1, 3]),
        (FaultRule(exclude_authors=("*[bot]",)), [1, 2]),
    ],
)
def test_every_part_of_the_rule_holds(read, rule, counted):
    rows = [("bug", "ann"), ("bug|area/ui", "ann"), ("bug", "app/fuzz"), ("", "ann"), ("duplicate", "ann")]
    text = "id,created,labels,author" + "".join(f"\n{at},{AT},{a},{b}" for at, (a, b) in enumerate(rows, 1))
    assert [int(issue.key) for issue in read(text, rule).issues if issue.is_fault] == counted


def test_a_column_that_says_which_rows_are_bugs(read, refusal):
    text = f"number,created_at,is_bug,labels\n1,{AT},true,\n2,{AT},false,bug"
    assert [issue.is_fault for issue in read(text).issues] == [True, False]
    assert 'row 3, column "is_bug"' in refusal(text.replace("false", "maybe"))
