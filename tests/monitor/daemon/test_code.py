"""The daemon's clones, fetched with real git from the fake GitHub."""

import multiprocessing
import os
import threading
import time
from contextlib import closing, contextmanager

import pytest

from connectors.files.options import ReadOptions
from monitor.cli.options import Question, Reading
from monitor.cli.resolving import assessed, resolve
from monitor.daemon.code_worker import CodeWorker
from monitor.daemon.daemon import Daemon
from monitor.daemon.serving.web_config_file import WebConfigFile
from monitor.exporters.exposition import render
from monitor.presentation.json_views import target_document
from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from monitor.settings import Flags, Settings, load_settings
from monitor.store import Store
from monitor.targets.privacy import without_private_titles
from monitor.web import report_html
from tests.daemons import Scrape
from tests.fake_github import TOKEN, FakeGitHub, error
from tests.git_histories import History, code, simulated_project
from tests.programs import wait_for

NAME = "acme/widget"


@pytest.fixture
def github(monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", TOKEN)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with FakeGitHub() as server:
        yield server


@pytest.fixture
def history(tmp_path):
    made = History(tmp_path / "origin")
    made.commit(30, "Add a parser", {"a.py": code("a")})
    return made.save()


@pytest.fixture
def readings(monkeypatch):
    """Does the worker process's job in its thread, which is quicker, and lists each."""
    done = []
    monkeypatch.setattr(
        CodeWorker, "assess", lambda _, reading, *rest: done.append(reading) or reading.assess(*rest)
    )
    return done


@pytest.fixture
def daemon(github, tmp_path):
    @contextmanager
    def started(*targets, once=False):
        keys = {"state_dir": tmp_path / "state", "interval": "1s", "github": {"url": github.url}}
        settings = Settings.model_validate(keys | {"targets": targets})
        with (
            Store.open(settings.state_dir) as store,
            closing(Daemon(settings, store, WebConfigFile(None), once=once)) as one,
        ):
            yield one

    return started


@pytest.fixture
def cycle(daemon):
    def run(*targets):
        with daemon(*targets, once=True) as one:
            return one.run_once()

    return run


def push(history, message):
    """GitHub dates a push to the second."""
    history.commit(0.1, message, {"a.py": [*code("a")[:5], f"a_5 = {message!r}"]})
    history.save()
    os.utime(history.git_dir, (later := time.time() + len(history.sha), later))


def fetches(github):
    return sum(one.path.endswith("/info/refs") and one.status == 200 for one in github.requests)


def asked(tmp_path, **question):
    return assessed(resolve(NAME, None, tmp_path / "state"), Reading(ReadOptions()), Question(**question))


def test_code_is_a_default_for_a_repository_alone(tmp_path):
    def have_code(text, **flags):
        (tmp_path / "relmon.yaml").write_text(text)
        return [
            "code" in one.sources for one in load_settings(Flags(tmp_path / "relmon.yaml", **flags)).targets
        ]

    assert have_code("targets: [a/b, {org: a}, {repo: a/c, sources: [issues]}]") == [True, False, False]
    assert have_code("defaults: {timezone: UTC}", repos=["a/b"]) == [True]
    assert have_code("defaults: {sources: [issues]}", repos=["a/b"]) == [False]


def test_a_private_repository_gets_figures_but_no_goal_is_met_once_its_clone_is_behind(
    github, cycle, tmp_path
):
    project = simulated_project(tmp_path / "origin", days=500)
    repo = github.add_repo(NAME, git_dir=project.git_dir, private=True)
    entry = {"repo": NAME, "goals": {"max_latent": 1000}}
    snapshot = cycle(entry)
    (target,), scrape = snapshot.targets, Scrape(render(snapshot).decode())
    assert target.succeeded and Verdict(target).outcome == "met"
    assert scrape.value("relmon_fixes_observed") == len(project.origins)
    by_directory = sum(one.value for one in scrape.find("relmon_directory_latent_faults"))
    by_line = sum(one.value for one in scrape.find("relmon_release_latent_faults"))
    assert by_directory == pytest.approx(by_line) == pytest.approx(scrape.value("relmon_latent_faults"))
    assert "Add feature" in report_html(target)
    assert "Add feature" not in report_html(hidden := without_private_titles(target)) + str(
        target_document(hidden)
    )
    assert asked(tmp_path, max_latent=1).code.freeze.limit == 1
    assert not [
        one for one in (tmp_path / "state").rglob("*") if one.is_file() and TOKEN.encode() in one.read_bytes()
    ]
    assert not multiprocessing.active_children()

    push(project, "Add more")
    repo.forbidden.add("contents")
    for behind in (cycle(entry).targets[0], asked(tmp_path)):
        assert behind.code and Verdict(behind).outcome == "cannot_tell"
        assert "Contents permission" in Verdict(behind).goals[0].explanation


def test_it_fetches_only_after_a_push_and_reads_only_what_changed(github, history, cycle, readings):
    repo = github.add_repo(NAME, git_dir=history.git_dir)
    issue = repo.add_issue(["question"])
    cycle(NAME)
    assert cycle(NAME).targets[0].code.changes == 1
    assert (fetches(github), len(readings)) == (1, 1)
    push(history, f"Handle empty input\n\nCloses #{issue.number}")
    assert cycle(NAME).targets[0].code.fixes_by_rule == {}
    relabelled = cycle({"repo": NAME, "bugs": {"labels": ["question"]}})
    assert relabelled.targets[0].code.fixes_by_rule == {"issue": 1}
    assert (fetches(github), len(readings)) == (2, 3)


@pytest.mark.parametrize("cause", ["code.max_size", "not installed", "address from which to clone"])
def test_code_that_cannot_be_read_gets_a_note_and_changes_nothing_else(
    github, history, cycle, monkeypatch, cause
):
    github.add_repo(NAME, git_dir=None if "address" in cause else history.git_dir)
    if cause == "not installed":
        monkeypatch.setenv("PATH", "")
    without = cycle({"repo": NAME, "sources": ["issues", "releases", "commits", "runs"]}).targets[0]
    snapshot = cycle({"repo": NAME, "code": {"max_size": "1kB" if "size" in cause else "1GB"}})
    (target,) = snapshot.targets
    assert (target.code, target.succeeded, status_of(target)) == (None, True, status_of(without))
    assert cause in str(target_document(target)["caveats"]) and cause in report_html(target)
    assert {one.value for one in Scrape(render(snapshot).decode()).find("relmon_sync_success")} == {1}


def test_a_clone_goes_with_its_target_and_not_with_an_outage(github, history, cycle, readings, tmp_path):
    repo = github.add_repo(NAME, git_dir=history.git_dir)
    clones, organisation = tmp_path / "state/clones", {"org": "acme", "sources": ["issues", "code"]}
    assert all(one.succeeded for one in cycle(NAME, {"git": history.path}).targets)
    assert len(list(clones.iterdir())) == 2
    github.fault = lambda request: error(401)
    cycle(organisation)
    assert (clones / str(repo.id) / "HEAD").exists()
    github.fault = lambda request: None
    assert cycle(organisation).targets[0].code
    assert [one.name for one in clones.iterdir()] == [str(repo.id)]
    cycle({"repo": NAME, "sources": ["issues"]})
    assert not list(clones.iterdir())


def test_a_hung_fetch_holds_up_neither_another_target_nor_a_stop(github, history, daemon, readings):
    github.add_repo(NAME, git_dir=history.git_dir)
    released = threading.Event()
    github.fault = lambda request: released.wait(60) and None if ".git/" in request.path else None
    with daemon(NAME, {"git": history.path}) as one:
        one.start()
        wait_for(lambda: one.snapshot.find("origin").code and one.snapshot.find(NAME).assessment)
        assert [caveat.code for caveat in one.snapshot.find(NAME).caveats] == ["being_read"]
        push(history, "Fix a crash")
        wait_for(lambda: one.snapshot.find("origin").code.fixes)
    assert not [thread for thread in threading.enumerate() if thread.name == "code"]
    released.set()


def test_a_local_clone_that_is_not_there_fails_the_cycle(cycle, tmp_path):
    (target,) = cycle({"git": tmp_path / "missing"}).targets
    assert not target.succeeded and "not a git clone" in status_of(target).sentence
