"""Old issues are read again when they must be, behind the stored history, which says what it lacks."""

import sqlite3
from contextlib import closing

import pytest

from tests.monitor.sync.rig import charged, fill, to

pytestmark = pytest.mark.usefixtures("no_sockets", "pages_of_ten")


def restart_after(rig, script):
    rig.close()
    with closing(sqlite3.connect(rig.state_dir / "relmon.db")) as connection:
        connection.executescript(script)
    rig.restart()


def as_if_upgraded(rig):
    restart_after(rig, "UPDATE issues SET title = ''; UPDATE syncs SET notes = NULL, cursor = '{}'")


def test_new_issues_keep_arriving_while_a_long_rereading_runs(rig, repo, github):
    fill(repo, issues=90)
    rig.start({"repo": repo.name, "sources": ["issues"]}).sync()
    as_if_upgraded(rig)
    shown = []

    def slowly(request):
        if request.query.get("direction") == "asc":
            history = rig.history(repo)
            shown.append((len(repo.issues) - len(history.issues), history.has_details))
            rig.clock.advance(minutes=8)
            repo.add_issue()

    github.fault = slowly
    rig.sync()
    assert len(shown) > 8
    assert max(behind for behind, _ in shown) <= 2
    assert not any(has_details for _, has_details in shown)
    assert rig.history(repo).has_details
    assert all(issue.title for issue in rig.history(repo).issues)


def test_a_rereading_waits_for_quota_and_is_no_failure(rig, repo, github):
    fill(repo, issues=150)
    rig.start({"repo": repo.name, "sources": ["issues"]}).sync()
    as_if_upgraded(rig)
    github.access.quota = 20
    rig.poll(hours=1)
    repo.add_issue()
    rig.poll(minutes=15)
    history = rig.history(repo)
    assert (len(history.issues), history.has_details, rig.health(repo).ok) == (151, False, True)
    assert github.access.used["core"] <= 18
    rig.restart().poll(hours=1)
    assert rig.history(repo).has_details


@pytest.mark.parametrize(
    "cursor", ["'{\"etag\": '", "'[]'", "'{\"version\": 99}'", "x'7bff7d'", "'{\"walk\": 1}'"]
)
def test_a_cursor_that_cannot_be_read_starts_a_fresh_pass(rig, repo, caplog, cursor):
    caplog.set_level("INFO")
    fill(repo, issues=15, commits=2, runs=2, releases=2)
    rig.sync()
    restart_after(
        rig, f"UPDATE syncs SET cursor = {cursor}, pager = 'x'; UPDATE lookups SET cursor = {cursor}"
    )
    fill(repo, commits=1, runs=1).add_issue()
    rig.sync(minutes=15)
    rig.assert_exact(repo)
    assert sum("reading afresh" in message for message in caplog.messages) == 5
    assert "GitHub" not in caplog.text


def test_a_renamed_label_is_in_doubt_until_all_its_issues_are_read(rig, repo, github, caplog):
    fill(repo, issues=150)
    rig.start({"repo": repo.name, "sources": ["issues"]}).sync()
    repo.rename_label("bug", "defect")
    github.access.quota = 15
    rig.poll(hours=1)
    history = rig.history(repo)
    assert {issue.labels for issue in history.issues} == {("bug",), ("defect",)}
    assert history.renamed_labels == ("bug",)
    assert "'bug' was renamed" in caplog.text
    rig.restart().poll(hours=1)
    history = rig.history(repo)
    assert ({issue.labels for issue in history.issues}, history.renamed_labels) == ({("defect",)}, ())


def test_a_renamed_label_of_old_issues_is_noticed_with_the_first_that_gets_the_new_name(rig, repo):
    for number, issue in fill(repo, issues=90).issues.items():
        issue.labels = ("crash",) if 40 < number < 45 else ()
    rig.start(repo.name, anonymous=True).sync()
    repo.rename_label("crash", "panic")
    repo.add_issue(["panic"])
    assert len(to("/issues", rig.sync(hours=1))) <= 4
    assert [issue.labels for issue in rig.history(repo).issues if issue.labels] == [("panic",)] * 5


def test_relabelling_an_issue_is_no_renaming(rig, repo):
    fill(repo, issues=90)
    rig.sync()
    repo.edit_issue(89, labels=("new",))
    assert len(charged(to("/issues", rig.poll(minutes=15)))) == 1


@pytest.mark.parametrize("was_allowed", [False, True])
def test_hidden_pull_requests_are_unknown_and_named_until_they_can_be_read(rig, repo, caplog, was_allowed):
    repo.add_pull_request(
        rig.clock.ago(days=400), created_at=rig.clock.ago(days=400), updated_at=rig.clock.ago(days=400)
    )
    fill(repo, issues=25).add_pull_request(rig.clock())
    if was_allowed:
        rig.sync()
    repo.forbidden.add("pulls")
    rig.poll(minutes=15)
    history = rig.history(repo)
    assert (history.sees_pull_requests, len(history.merged_at)) == (False, 2 * was_allowed)
    assert "read access to Pull requests" in caplog.text
    repo.forbidden.clear()
    rig.poll(minutes=15)
    assert rig.history(repo).sees_pull_requests
    rig.assert_exact(repo)


def test_a_permission_that_comes_is_noticed_also_where_there_are_no_pull_requests(rig, repo):
    fill(repo, issues=3).forbidden.add("pulls")
    rig.sync()
    repo.forbidden.clear()
    assert not rig.history(repo).sees_pull_requests
    rig.poll(hours=1)
    assert rig.history(repo).sees_pull_requests


def test_issues_of_format_2_are_read_again_for_what_it_lacked(rig, repo):
    fill(repo, issues=150)
    repo.edit_issue(min(repo.issues), body="### Steps to reproduce\n\nRun it.")
    rig.start({"repo": repo.name, "sources": ["issues"]}).sync()
    restart_after(
        rig,
        "UPDATE issues SET headings = '[]'; UPDATE syncs SET notes = json_remove(notes, '$.issue_format'), "
        "cursor = json_set(cursor, '$.version', 2)",
    )
    assert (rig.history(repo).issue_format, rig.history(repo).is_read_again) == (2, False)
    rig.poll()
    assert rig.history(repo).is_read_again
    assert ("steps to reproduce",) in {issue.headings for issue in rig.history(repo).issues}
