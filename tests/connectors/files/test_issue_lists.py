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
        "Jira export, counted by day: 6 rows, 3 bugs, 2017-11-29 to 2017-12-04; no covariates; "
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


@pytest.mark.parametrize(
    ("column", "dismissed", "kept"),
    [
        *(("Resolution", word, "Fixed - Duplicate key") for word in ("Not a Bug - Setup", "No Defect Found")),
        *(("Resolution", word, "Won't Fix") for word in ("Not A Problem", "Works as Designed", "NOTABUG")),
        *(
            ("Resolution", word, "Cannot Reproduce")
            for word in ("Information Provided", "no change required")
        ),
        ("Resolução", "Duplicado", "Concluído"),
        ("Lösung", "Kein Fehler", "Behoben"),
        ("Résolution", "Doublon", "Terminé"),
        ("Решение", "Дубликат", "Готово"),
        ("解決状況", "重複", "完了"),
        ("Reason", "Duplicate", "Verified"),
        ("Resolved Reason", "As Designed", "Fixed"),
        ("Status", "Rejected", "Closed"),
    ],
)
def test_dismissed_reports_are_left_out(read, column, dismissed, kept):
    table = read(f"Type,Created,{column}\nBug,2026-01-05,{kept}\nBug,2026-01-06,{dismissed}")
    assert table.faults.tolist() == [1, 0]
    assert "none left out" not in table.description


def test_the_line_says_that_none_were_left_out(read):
    text = "Type,Created,Ratkaisu\nBug,2026-01-05,Korjattu\nBug,2026-01-06,Kaksoiskappale"
    assert "none left out as duplicate or invalid, as no column gives a resolution" in read(text).description
    assert 'none left out as duplicate or invalid, by "Ratkaisu"' in (
        read(text, resolution_column="Ratkaisu").description
    )


def test_a_log_of_bugs_can_be_counted_whole(read, refusal):
    text = "Defect ID,Date reported,Tags\nD1,2026-01-05,ui\nD2,2026-01-06,regression"
    assert "(1 with no bug label): if all are bugs, pass --every-issue" in read(text).description
    assert "--every-issue" in refusal(text.replace("regression", "api"))
    assert read(text, FaultRule(every_issue=True)).faults.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("header", "second_type", "name"),
    [("IID,Created At (UTC)", "Task", "GitLab export"), ("ID,Created", "ISSUE", "list of issues")],
)
def test_types_that_say_nothing_leave_it_to_the_labels(read, header, second_type, name):
    table = read(f'{header},Type,Labels\n1,2026-01-05,Issue,"ui,type::bug"\n2,2026-01-06,{second_type},ui')
    assert table.faults.tolist() == [1, 0]
    assert table.description.startswith(name)


@pytest.mark.parametrize(
    "wrapped",
    [
        {"count": 40, "value": GH_ISSUES},
        {"title": "Export", "created_at": "2026-02-01", "items": GH_ISSUES},
        {"date": "2026-02-01", "faults": 9, "tickets": GH_ISSUES},
        {"data": {"repository": {"issues": {"edges": [{"node": issue} for issue in GH_ISSUES]}}}},
        [{"total_count": 4, "items": GH_ISSUES[:2]}, {"total_count": 4, "items": GH_ISSUES[2:]}],
    ],
    ids=["count", "dated", "unknown name", "GraphQL", "pages"],
)
def test_a_wrappers_own_fields_are_no_data(read, wrapped):
    assert read(json.dumps(wrapped)).faults.tolist() == [1, 0, 1]


def test_a_wrapper_without_records_is_refused(refusal):
    assert "is empty" in refusal('{"count": 0, "value": []}')
    assert "no list of issues" in refusal('{"count": 2, "ids": [7, 8]}')


@pytest.mark.parametrize(
    ("pull_request", "faults"),
    [({"html_url": "pull/5"}, 1), ({}, 1), ({"merged_at": None}, 1), (None, 2), ({"html_url": None}, 2)],
)
def test_pull_requests_of_any_year(read, pull_request, faults):
    issues = [GH_ISSUES[0], GH_ISSUES[0] | {"number": 5, "pull_request": pull_request}]
    assert read(json.dumps(issues)).faults.sum() == faults
