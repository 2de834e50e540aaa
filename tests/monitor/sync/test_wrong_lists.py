"""A stale, short, empty or misordered list never makes a sync skip or delete."""

import pytest

from tests.fake_github import CUT_SHORT, EMPTY, HOLED, LIES, STALE, Reply, error
from tests.fake_github.shapes import show_run
from tests.monitor.sync.rig import fill, nth, once, spread, stored, to, truth

pytestmark = pytest.mark.usefixtures("no_sockets", "pages_of_ten")


def always(lie, path):
    return lambda request: lie if request.path.endswith(path) else None


@pytest.mark.parametrize("lie", LIES[1:])
@pytest.mark.parametrize("place", [1, 2, 3])
def test_one_wrong_page_in_a_first_sync_skips_nothing(rig, repo, github, lie, place):
    fill(repo, issues=45, runs=45)
    moments = [nth(place, "/issues"), nth(place, "/runs")]
    github.fault = lambda request: lie if [moment for moment in moments if moment(request)] else None
    rig.sync()
    rig.assert_exact(repo)


@pytest.mark.parametrize("lie", LIES)
def test_lists_that_stay_wrong_for_a_whole_poll_delete_nothing(rig, repo, github, lie):
    fill(repo, issues=25, runs=25, releases=12)
    rig.start(repo.name, github={"reconcile_interval": "1s"}).sync()
    repo.edit_issue(3, labels=("defect",))
    repo.add_issue()
    repo.add_run()
    repo.add_release("v2.0.0")
    rig.sync(minutes=15)
    github.fault = lambda request: lie
    rig.sync(minutes=15)
    rig.assert_exact(repo)
    assert all(start >= rig.clock.ago(minutes=15) for start, _ in rig.history(repo).coverage["runs"].gaps)


@pytest.mark.parametrize(
    ("source", "lie"), [("issues", EMPTY), ("issues", STALE), ("runs", EMPTY), ("runs", STALE)]
)
def test_a_list_that_is_behind_is_not_taken_for_a_quiet_time(rig, repo, github, source, lie):
    fill(repo, issues=25, runs=25)
    rig.sync()
    repo.add_issue()
    repo.add_run()
    rig.sync(minutes=15)
    until = rig.clock()
    github.fault = always(lie, f"/{source}")
    rig.sync(days=2)
    assert rig.history(repo).coverage[source].until == until
    assert "is behind" in rig.health(repo, source).error
    github.fault = lambda request: None
    rig.sync()
    assert rig.health(repo, source).ok


def test_since_that_excludes_its_own_second(rig, repo, github):
    github.since_is_exclusive = True
    times = spread(rig.clock, 45)
    repo.add_old_issues(times[:6] + [times[6]] * 8 + times[14:])
    rig.sync()
    rig.assert_exact(repo)


@pytest.mark.parametrize("cursors", [True, False])
@pytest.mark.parametrize("number", [5, 10])
@pytest.mark.parametrize("days_ago", [0, 100])
def test_a_row_that_is_newer_than_its_place_skips_none_behind_it(
    rig, repo, github, cursors, number, days_ago
):
    github.issue_cursors = cursors
    issue = fill(repo, issues=45).issues[number]
    issue.listed_at, issue.updated_at = issue.updated_at, rig.clock.ago(days=days_ago)
    rig.sync()
    rig.assert_exact(repo)


def test_an_issue_that_exists_and_is_never_listed_is_kept_and_hides_no_deletion(rig, repo, github):
    fill(repo, issues=9)
    rig.sync()
    repo.transfer_issue(1, github.add_repo("acme/other"))
    github.fault = always(HOLED, "/issues")
    for _ in range(2):
        rig.poll(minutes=15)
    rig.assert_exact(repo)
    assert rig.health(repo).ok


def test_runs_that_a_page_leaves_out_are_missing_until_they_are_seen(rig, repo, github):
    runs = list(fill(repo, runs=45).runs.values())
    github.fault = lambda request: HOLED if request.query.get("page") == "2" else None
    rig.sync()
    history = rig.history(repo)
    unseen = [run for run in runs if run.id not in {each.id for each in history.runs}]
    ((start, end),) = history.coverage["runs"].gaps
    assert len(unseen) == 3
    assert all(start < run.created_at < end for run in unseen)
    github.fault = lambda request: None
    rig.poll(minutes=15)
    rig.assert_exact(repo)
    assert rig.history(repo).coverage["runs"].gaps == ()


def test_a_stale_index_of_runs_is_needed_only_beyond_githubs_paging_and_leaves_a_gap(rig, repo, github):
    fill(repo, runs=45).indexed_until = rig.clock.ago(days=40)
    github.most_runs_paged = 20
    rig.sync()
    history = rig.history(repo)
    ((start, end),) = history.coverage["runs"].gaps
    unseen = truth(repo)["runs"] - stored(history)["runs"]
    assert unseen
    assert all(start < created_at < end for _, _, _, created_at, _, _ in unseen)
    github.most_runs_paged = 40_000
    assert not [request for request in rig.sync() if "created" in request.query]
    rig.assert_exact(repo)


@pytest.mark.parametrize("lie", [CUT_SHORT, HOLED])
def test_a_short_list_of_commits_is_not_taken_for_the_branch(rig, repo, github, lie):
    fill(repo, commits=25)
    github.fault = always(lie, "/commits")
    rig.start(repo.name, anonymous=True).sync()
    assert "commits" not in rig.history(repo).coverage
    github.fault = lambda request: None
    rig.sync()
    assert len(rig.history(repo).commits) == 25


def test_a_stale_head_rewinds_nothing(rig, repo, github):
    for _ in range(2):
        repo.add_commit()
        rig.sync()
    github.fault = once(nth(1, "/heads/main"), STALE)
    assert not to("/graphql", rig.sync())
    rig.assert_exact(repo)


def test_a_comparison_past_githubs_cap_is_told_by_ahead_by(rig, repo, github):
    github.most_compared = 10
    repo.add_commit()
    rig.sync()
    fill(repo, commits=15)
    rig.sync()
    rig.assert_exact(repo)


def test_an_empty_listing_drops_no_repository(rig, repo, github):
    rig.start({"org": "acme", "sources": ["issues"]}).poll()
    github.fault = always(EMPTY, "/repos")
    rig.poll(hours=1)
    assert rig.names() == [repo.name]


def test_pages_of_issues_that_stayed_short_are_all_checked_at_the_next_poll(rig, repo, github):
    fill(repo, issues=65)
    github.fault = always(HOLED, "/issues")
    rig.sync()
    github.fault = lambda request: None
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_a_stale_list_of_workflows_does_not_decide_a_label(rig, repo, github):
    for name in ("Build", "Deploy"):
        repo.add_run(name=name, title="Fix the tests")
        github.fault = once(nth(1, "/workflows"), STALE if name == "Deploy" else None)
        rig.sync(minutes=15)
    assert [run.workflow for run in rig.history(repo).runs] == ["Build", "Deploy"]


@pytest.mark.parametrize("lag", [5, 45])
def test_a_page_of_runs_that_stays_behind_the_first_leaves_a_gap_and_no_loop(rig, repo, github, lag):
    runs = fill(repo, runs=45).retained_runs()
    behind = {"total_count": 45 - lag, "workflow_runs": [show_run(run) for run in runs[lag:][10:20]]}
    link = f'<{github.url}/repositories/{repo.id}/actions/runs?per_page=10&page=3>; rel="next"'
    reply = Reply(200, behind, {"link": link} if behind["workflow_runs"] else {})
    github.fault = lambda request: reply if request.query.get("page") == "2" else None
    github.access.quota = 100
    assert len(to("/runs", rig.sync())) < 20
    history = rig.history(repo)
    coverage, unseen = history.coverage["runs"], truth(repo)["runs"] - stored(history)["runs"]
    missing = [(repo.created_at, coverage.since), *coverage.gaps]
    assert unseen
    assert all(any(start < run[3] < end for start, end in missing) for run in unseen)
    github.fault = lambda request: None
    rig.poll(minutes=15)
    rig.assert_exact(repo)


@pytest.mark.parametrize("source", ["releases", "runs", "issues"])
def test_a_proxy_that_ignores_the_page_asked_for_fails_the_sync_and_starts_no_loop(rig, repo, github, source):
    fill(repo, runs=25, releases=25).add_old_issues([rig.clock.ago(days=9)] * 25)

    def first_page_only(request):
        if request.path.endswith(source):
            request.query = {
                key: value for key, value in request.query.items() if key not in ("page", "after")
            }

    github.fault, github.access.quota = first_page_only, 100
    assert len(to(f"/{source}", rig.sync())) < 10
    assert "leads back" in rig.health(repo, source).error
    github.fault = lambda request: None
    rig.sync()
    rig.assert_exact(repo)


def test_a_history_of_commits_that_leads_back_to_itself_starts_no_loop(rig, repo, github):
    fill(repo, commits=25)

    def first_page_only(request):
        if request.body:
            request.body["variables"]["after"] = None

    github.fault, github.access.quota = first_page_only, 100
    assert len(to("/graphql", rig.sync())) < 10
    assert not rig.health(repo, "commits").ok


def test_links_that_are_always_refused_fail_the_sync_and_start_no_loop(rig, repo, github):
    repo.add_old_issues([rig.clock.ago(days=9)] * 25)
    github.fault = lambda request: error(422) if "after" in request.query else None
    github.access.quota = 100
    assert len(to("/issues", rig.sync())) < 10
    assert "refuses its own links" in rig.health(repo).error
    github.fault = lambda request: None
    rig.sync()
    rig.assert_exact(repo)


@pytest.mark.parametrize("lie", [EMPTY, CUT_SHORT])
def test_a_first_list_that_stays_short_is_not_taken_for_the_history(rig, repo, github, lie):
    fill(repo, issues=25)
    github.fault = always(lie, "/issues")
    rig.sync()
    assert "issues" not in rig.history(repo).coverage
    assert "lacks some that exist" in rig.health(repo).error
    github.fault = lambda request: None
    rig.sync()
    rig.assert_exact(repo)


@pytest.mark.parametrize("pulls", [3, 25])
def test_a_token_that_sees_only_pull_requests_is_named_and_counts_no_zero(rig, repo, pulls):
    for _ in range(pulls):
        repo.add_issue()
        repo.add_pull_request()
    repo.forbidden = {"plain issues"}
    rig.sync()
    assert "issues" not in rig.history(repo).coverage
    assert "read access to Issues" in rig.health(repo).error
    repo.forbidden = set()
    rig.sync()
    rig.assert_exact(repo)
