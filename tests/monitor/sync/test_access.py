"""Every way to sign in works, a token goes nowhere else, and each refusal says what to do."""

import logging
from datetime import date

import pytest

from connectors.github import credentials
from monitor.store import Store
from monitor.sync import read_watched
from tests.fake_github import APP_ID, INSTALLATION_ID, TOKEN, FakeGitHub, Reply, error
from tests.monitor.sync.rig import Rig, fill, nth, once, to


def app(github, folder, **changes):
    key = github.access.write_app_key(folder / "app.pem")
    return {"app": {"id": APP_ID, "installation_id": INSTALLATION_ID, "private_key_file": key, **changes}}


def test_without_a_token_a_sync_spans_hours_and_says_how_to_add_one(rig, repo, github, caplog):
    github.access.anonymous_quota = 6
    fill(repo, issues=750, commits=120)
    rig.start(repo.name, anonymous=True).poll()
    assert "GITHUB_TOKEN" in caplog.text
    assert "GITHUB_TOKEN" in rig.health(repo).error
    assert {request.path.rpartition("/")[2] for request in github.requests} == {"widget", "issues"}
    for _ in range(7):
        rig.poll(hours=1)
    history = rig.history(repo)
    assert (len(history.issues), len(history.commits), len(history.coverage)) == (750, 120, 4)
    assert {request.status for request in github.requests} <= {200, 304}


@pytest.mark.parametrize("variable", ["GITHUB_TOKEN", "GH_TOKEN"])
def test_a_token_from_the_environment(rig, repo, monkeypatch, variable):
    monkeypatch.setenv("GITHUB_TOKEN", "")
    monkeypatch.setenv(variable, f"{TOKEN}\n")
    assert {request.token for request in rig.start(repo.name, anonymous=True).poll()} == {TOKEN}


def test_a_token_file_that_rotates_between_pages(rig, repo, github):
    fill(repo, issues=350)
    third = nth(3, "/issues")

    def rotate(request):
        if third(request):
            github.access.tokens = {"rotated"}
            rig.token_file.write_text("rotated")

    github.fault = rotate
    rig.poll()
    rig.assert_exact(repo)


def test_a_revoked_token_keeps_the_history_and_a_new_one_needs_no_restart(rig, github):
    repos = [fill(github.add_repo(f"acme/part{index}"), issues=2) for index in range(6)]
    rig.start(*(repo.name for repo in repos)).poll()
    github.access.tokens = {"new"}
    assert len(rig.poll(minutes=15)) <= 8
    assert f"Put a valid token in {rig.token_file}" in rig.health(repos[5]).error
    rig.assert_exact(repos[5])
    rig.token_file.write_text("new")
    rig.poll(seconds=30)
    assert rig.health(repos[5]).ok


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "Cannot read"), ("", "must hold a token"), ("secret\nsecond line", "must hold a token")],
)
def test_a_bad_token_file_sends_nothing(rig, repo, content, message):
    rig.token_file.unlink() if content is None else rig.token_file.write_text(content)
    assert rig.poll() == []
    assert message in rig.health(repo).error
    assert "secret" not in rig.health(repo).error


def test_an_app_token_that_expires_between_pages_is_renewed(rig, repo, github, tmp_path, monkeypatch):
    monkeypatch.setattr(credentials, "NEW_FOR_SECONDS", 0)
    fill(repo, issues=350, commits=3)
    third = nth(3, "/issues")
    github.fault = lambda request: github.access.tokens.clear() if third(request) else None
    rig.start(repo.name, anonymous=True, github=app(github, tmp_path)).poll()
    rig.assert_exact(repo)
    assert github.access.app_tokens_issued == 2


@pytest.mark.parametrize("changes", [{"id": 8}, {"installation_id": 43}])
def test_a_wrong_app_setting_is_named(rig, repo, github, tmp_path, changes):
    rig.start(repo.name, anonymous=True, github=app(github, tmp_path, **changes)).poll()
    assert "Check github.app's id, installation_id" in rig.health(repo).error


def test_a_file_that_is_no_app_key_is_named(rig, repo, github, tmp_path):
    rig.start(repo.name, anonymous=True, github=app(github, tmp_path, private_key_file=rig.token_file)).poll()
    assert f"{rig.token_file} is not an RSA private key" in rig.health(repo).error


def test_enterprise_server_with_its_prefix_and_no_limits(rig, tmp_path):
    with FakeGitHub(rig.clock, quota=None, enterprise=True) as server:
        repo = fill(server.add_repo("acme/widget"), issues=120, commits=120, runs=120, releases=120)
        rig = Rig(server, tmp_path).start(repo.name)
        rig.poll()
        rig.assert_exact(repo)
        assert rig.service.usage().quota == {}
        rig.close()


def test_a_website_in_place_of_the_api(rig, repo, github):
    github.fault = lambda request: Reply(404, b"<html>Page not found</html>")
    rig.poll()
    assert "/api/v3" in rig.health(repo).error


@pytest.mark.parametrize("status", [301, 302, 307])
def test_a_redirect_to_another_server_is_not_followed(rig, repo, github, status):
    with FakeGitHub() as other:
        github.fault = lambda request: error(status, "Moved", {"location": other.url + request.path})
        rig.poll()
    assert other.requests == []
    assert f"pointed to {other.url}, which relmon does not follow" in rig.health(repo).error


def test_links_that_name_another_server_are_asked_of_the_configured_one(rig, repo, github):
    fill(repo, runs=250, releases=120)
    with FakeGitHub() as other:
        github.url = other.url
        rig.poll()
    assert other.requests == []
    rig.assert_exact(repo)


def test_a_token_is_never_logged_or_stored_even_if_the_server_repeats_it(rig, repo, github, caplog):
    caplog.set_level(logging.DEBUG)
    github.fault = once(nth(1, "/runs"), error(403, f"No access for {TOKEN}"))
    rig.poll()
    assert "No access for ***" in caplog.text
    rig.close()
    assert TOKEN not in caplog.text
    assert all(TOKEN.encode() not in file.read_bytes() for file in rig.state_dir.iterdir())


@pytest.mark.parametrize(
    ("anonymous", "remedy"), [(False, "that the token has access"), (True, "Put a token in GITHUB_TOKEN")]
)
def test_a_misspelt_repository_says_what_to_check_also_to_a_command(rig, repo, anonymous, remedy):
    rig.start("acme/Widgte", repo.name, anonymous=anonymous).poll()
    message = rig.health("acme/Widgte").error
    assert "Check the spelling of acme/widgte" in message
    assert remedy in message
    assert rig.health(repo).ok
    with Store.open_read_only(rig.state_dir) as store:
        assert read_watched(rig.settings, store) == rig.service.watched()


@pytest.mark.parametrize(
    ("permission", "lost"),
    [("actions", {"runs"}), ("contents", {"commits", "releases"}), ("issues", {"issues"})],
)
def test_a_missing_permission_costs_only_its_sources_and_is_named(rig, repo, permission, lost):
    fill(repo, issues=2, commits=2, runs=2, releases=2).forbidden.add(permission)
    rig.poll()
    sources = rig.service.watched()[0].sources
    assert {source for source, health in sources.items() if not health.ok} == lost
    assert all(f"read access to {permission.title()}" in sources[source].error for source in lost)
    repo.forbidden.clear()
    rig.poll(minutes=15)
    rig.assert_exact(repo)


def test_refusals_do_not_drain_the_quota_at_a_short_interval(rig, repo):
    repo.forbidden.add("actions")
    rig.start(repo.name, interval="5s")
    assert 4 <= sum(len(to("/runs", rig.poll(seconds=5))) for _ in range(24)) <= 7


@pytest.mark.parametrize("status", [401, 403])
def test_a_new_app_token_is_sent_again_until_github_knows_it(rig, repo, github, tmp_path, status):
    github.access.new_token_lag, github.access.new_token_status = 4, status
    rig.start(repo.name, anonymous=True, github=app(github, tmp_path)).poll()
    rig.assert_exact(repo)
    assert github.access.app_tokens_issued == 1


def test_an_apps_polls_are_budgeted_as_if_its_etags_lapsed(rig, github, tmp_path):
    github.access.quota = 200
    for index in range(40):
        github.add_repo(f"acme/part{index}").add_pull_request()
    organisation = {"org": "acme", "sources": ["issues"]}
    rig.start(organisation, anonymous=True, interval="1m", github=app(github, tmp_path)).poll()
    assert 5 <= sum(len(rig.poll(minutes=1)) for _ in range(10)) <= 200 / 6


def test_single_sign_on_is_named(rig, repo, github):
    headers = {"x-github-sso": "required; url=https://github.example/orgs/acme/sso?authorization_request=x"}
    github.fault = lambda request: error(403, "Resource protected by organization enforcement.", headers)
    rig.poll()
    assert "single sign-on" in rig.health(repo).error


def test_a_missing_ca_bundle_is_named(rig, repo, github, monkeypatch, tmp_path):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "missing.pem"))
    rig.start(repo.name, github={"url": github.url.replace("http:", "https:")}).poll()
    assert f"{tmp_path / 'missing.pem'} does not exist. Correct REQUESTS_CA_BUNDLE" in rig.health(repo).error


def test_a_retired_api_version_is_named_and_another_can_be_set(rig, repo, github):
    github.api_versions = {"2026-03-10"}
    rig.poll()
    assert "Set github.api_version" in rig.health(repo).error
    rig.start(repo.name, github={"api_version": date(2026, 3, 10)}).poll()
    rig.assert_exact(repo)
