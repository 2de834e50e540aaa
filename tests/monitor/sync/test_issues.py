"""Issues and pull requests stay exact through every kind of change."""

import pytest

from connectors.forms import read_form
from connectors.github import issue_pages
from tests.fake_github import Reply, error
from tests.monitor.sync.rig import charged, fill, nth, once, spread, to

pytestmark = pytest.mark.usefixtures("no_sockets")


@pytest.mark.parametrize("count", [36, 100, 101, 236])
def test_pull_requests_are_counted_exactly_and_never_as_issues(rig, repo, count):
    for at in spread(rig.clock, count):
        repo.add_pull_request(merged_at=at, created_at=at, updated_at=at)
        repo.add_old_issues([at])
    repo.add_pull_request()
    rig.sync()
    history = rig.history(repo)
    assert (len(history.merged_at), len(history.issues)) == (count, count)
    rig.assert_exact(repo)


@pytest.mark.parametrize(
    "change",
    [
        {"labels": ()},
        {"labels": ("bug", "duplicate")},
        {"type": "Bug"},
        {"state_reason": "duplicate"},
        {"closed_at": None, "state_reason": "reopened"},
    ],
)
def test_an_edit_shows_at_the_next_poll(rig, repo, change):
    fill(repo, issues=150).issues[3].closed_at = rig.clock.ago(days=1)
    rig.sync()
    revision = rig.store.history(repo.id).revision
    repo.edit_issue(3, **change)
    assert len(charged(rig.poll(minutes=15))) <= 4
    rig.assert_exact(repo)
    assert rig.store.history(repo.id).revision == rig.service.watched()[0].revision == revision + 1


def test_comments_and_open_pull_requests_leave_the_revision_alone(rig, repo):
    fill(repo, issues=150)
    rig.sync()
    before = rig.history(repo)
    repo.edit_issue(3)
    repo.add_pull_request()
    rig.poll(minutes=15)
    after = rig.history(repo)
    assert (after.revision, after.issues) == (before.revision, before.issues)
    assert after.coverage["issues"].until == rig.clock()


def test_a_removed_label_lowers_the_bug_count(rig, repo):
    fill(repo, issues=3)
    rig.sync()
    repo.edit_issue(2, labels=())
    rig.poll(minutes=15)
    assert [issue.labels for issue in rig.history(repo).issues] == [("bug",), (), ("bug",)]


@pytest.mark.parametrize("count", [40, 250])
def test_a_recent_issue_that_is_deleted_or_transferred_goes_at_the_next_poll(rig, repo, count):
    fill(repo, issues=count)
    rig.sync()
    del repo.issues[count - 10]
    rig.poll(minutes=15)
    rig.assert_exact(repo)


@pytest.mark.parametrize("in_one_second", [False, True])
def test_changes_that_update_no_issue_are_found_in_one_round_of_checks(rig, repo, in_one_second):
    repo.add_old_issues([rig.clock.ago(days=9)] * 550 if in_one_second else spread(rig.clock, 550))
    rig.sync()
    del repo.issues[1], repo.issues[100], repo.issues[401]
    repo.issues[250].labels = ("renamed",)
    for _ in range(3):
        rig.poll(minutes=15)
    rig.assert_exact(repo)
    assert not charged([request for _ in range(3) for request in rig.poll(minutes=15)])


def test_issues_that_came_after_the_walk_are_checked_too(rig, repo):
    fill(repo, issues=199)
    rig.sync()
    for _ in range(4):
        for _ in range(60):
            rig.clock.advance(minutes=2)
            repo.add_issue()
        rig.poll()
    del repo.issues[205], repo.issues[320]
    for _ in range(3):
        rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_an_issue_that_is_edited_during_a_check_is_not_taken_for_deleted(rig, repo, github):
    fill(repo, issues=150)
    rig.sync()
    second = nth(2, "/issues")
    github.fault = lambda request: repo.edit_issue(7, labels=()) if second(request) else None
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_an_issue_that_is_deleted_between_two_readings_in_one_pass_stays_gone(rig, repo, github):
    repo.add_old_issues([rig.clock.ago(days=9)] * 150)
    rig.sync()
    del repo.issues[1]
    latest_again = nth(2, "/issues")

    def delete_another(request):
        if request.query.get("direction") == "desc" and latest_again(request):
            del repo.issues[140]

    github.fault = delete_another
    rig.poll(minutes=15)
    assert 140 not in repo.issues
    rig.assert_exact(repo)


def test_without_a_token_reconciliation_finds_a_deletion_and_holds_up_no_new_bug(rig, repo, github):
    fill(repo, issues=900)
    rig.start(repo.name, anonymous=True).sync()
    del repo.issues[700]
    assert len(to("/issues", rig.poll(hours=2))) == 1
    github.access.anonymous_quota = 12
    new = repo.add_issue()
    rig.poll(days=14)
    assert {new.number, 700} <= {issue.number for issue in rig.history(repo).issues}
    assert rig.health(repo).ok
    for _ in range(4):
        rig.poll(hours=1)
    rig.assert_exact(repo)


@pytest.mark.parametrize("cursors", [True, False])
def test_edits_and_deletions_during_a_walk_lose_nothing(rig, repo, github, cursors):
    github.issue_cursors = cursors
    fill(repo, issues=450)
    third = nth(3, "/issues")

    def meddle(request):
        if third(request):
            for number in (2, 3, 300):
                repo.edit_issue(number, labels=("question",))
            del repo.issues[400]
            repo.add_issue()

    github.fault = meddle
    rig.sync()
    rig.assert_exact(repo)


@pytest.mark.parametrize("cursors", [True, False])
def test_hundreds_of_updates_in_the_second_of_the_last_sync(rig, repo, github, cursors):
    github.issue_cursors = cursors
    for _ in range(250):
        repo.add_issue(created_at=rig.clock.ago(days=9))
    rig.sync()
    repo.edit_issue(1, labels=())
    rig.sync(seconds=5)
    rig.assert_exact(repo)
    rig.sync(seconds=5)
    assert not charged(rig.sync(seconds=5))


def test_catching_up_reads_only_what_changed(rig, repo):
    fill(repo, issues=900)
    rig.sync()
    for number in range(1, 151):
        repo.edit_issue(number, labels=("triaged",))
    assert len(to("/issues", rig.poll(minutes=15))) <= 6
    rig.assert_exact(repo)


def test_a_saved_link_that_has_expired_is_replaced(rig, repo, github):
    repo.add_old_issues([rig.clock.ago(days=9)] * 450)
    rig.interrupt_at(nth(3, "/issues"))
    github.fault = once(nth(1, "/issues"), error(422, "Bad cursor"))
    rig.sync()
    rig.assert_exact(repo)


def test_one_wrongly_empty_reply_drops_no_history(rig, repo, github):
    fill(repo, issues=250)
    rig.sync()
    github.fault = once(nth(1, "/issues"), Reply(200, []))
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_turning_the_tracker_off_and_on(rig, repo, github):
    fill(repo, issues=150)
    for _ in range(120):
        repo.add_pull_request()
    rig.sync()
    for repo.has_issues in (False, True):
        rig.poll(minutes=15)
        rig.assert_exact(repo)


@pytest.mark.parametrize("has_issues", [False, True])
def test_gone_is_no_failure_only_where_the_tracker_is_off(rig, repo, github, has_issues):
    repo.has_issues = has_issues
    github.fault = lambda request: error(410, "Gone") if request.path.endswith("/issues") else None
    rig.sync()
    assert rig.health(repo).ok is not has_issues


def test_odd_text_is_kept_and_private_text_is_not(rig, repo):
    labels = ("'); DROP TABLE issues; --", "🐛 bug")
    repo.add_issue((*labels, "half \ud83d"))
    repo.add_commit()
    rig.sync()
    assert set(rig.history(repo).issues[0].labels) == {*labels, "half ?"}
    rig.close()
    content = b"".join(file.read_bytes() for file in rig.state_dir.iterdir())
    for secret in (b"Confidential", b"people.example", rig.token_file.read_bytes().strip()):
        assert secret not in content


def test_details_are_kept_of_issues_only_and_without_secrets(rig, repo):
    title, body = (
        f"ann@people.example: ghp_{'a1' * 18} " + "x" * 900,
        "### Version\n\n1.4.2\n\n### Steps\n\nSecret",
    )
    repo.add_issue(title=title, body=body, author="fuzzer[bot]")
    repo.add_issue(body=None, author="ada")
    repo.add_pull_request(title="Confidential plans", body=body, author="confidential")
    rig.sync()
    by_bot, by_person = rig.history(repo).issues
    assert (by_bot.author, by_bot.is_bot, by_person.author, by_person.is_bot) == (
        "fuzzer[bot]",
        True,
        "ada",
        False,
    )
    assert (len(by_bot.title), "1.4.2" in "".join(by_bot.excerpt), by_person.excerpt) == (256, True, ())
    rig.close()
    content = (rig.state_dir / "relmon.db").read_bytes()
    assert not [
        secret for secret in (b"onfidential", b"people.example", b"ghp_a1", b"Secret") if secret in content
    ]


def test_a_new_issue_costs_one_request_of_the_quota(rig, repo):
    repo.add_old_issues(spread(rig.clock, 280))
    rig.sync()
    for _ in range(4):
        repo.add_issue()
        assert len(charged(to("/issues", rig.poll(minutes=15)))) == 1
    rig.assert_exact(repo)


def test_only_updated_texts_are_read_again_and_the_rest_stays_exact(rig, repo, monkeypatch):
    fill(repo, issues=150).issues[140].body = "### Version\n\n1.2.0\n\n### Steps\n\nRun it."
    rig.sync()
    before, read = rig.history(repo).issues, []
    monkeypatch.setattr(issue_pages, "read_form", lambda body: read.append(body) or read_form(body))
    repo.edit_issue(130, body="Duplicate of #7")
    repo.issues[140].author = "renamed"
    rig.poll(minutes=15)
    after = {issue.number: issue for issue in rig.history(repo).issues}
    assert "Duplicate of #7" in read
    assert repo.issues[140].body not in read
    assert (after[130].duplicate_of, after[140].author) == (7, "renamed")
    assert after[140].headings == ("version", "steps")
    assert after[140].excerpt == next(issue.excerpt for issue in before if issue.number == 140)
