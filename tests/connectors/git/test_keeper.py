import fcntl
import random
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import psutil
import pytest

from connectors.git import (
    DiskFull,
    EmptyRepository,
    GitError,
    Hung,
    NoGit,
    NoPermission,
    Stopped,
    TooLarge,
    is_clone,
    read_history,
    remove_clone,
    revision,
    update_clone,
)
from connectors.git.remote import Remote
from tests.fake_github import TOKEN, TRICKLING_HEADERS, FakeGitHub, error
from tests.git_histories import History, code, git


@pytest.fixture
def github(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with FakeGitHub() as github:
        yield github


@pytest.fixture
def source(tmp_path):
    source = History(tmp_path / "source")
    source.commit(9, "Start", {"a.py": code("a")})
    source.tag("v1.0")
    source.commit(8, "Go on", {"b.py": code("b")})
    return source.save()


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "clones" / "1"


@pytest.fixture
def update(github, source, folder):
    repo = github.add_repo("acme/engine", git_dir=source.git_dir, private=True)

    def update(branch="main", url=repo.clone_url, **changes):
        options = {"api_url": github.url, "token": TOKEN, "max_bytes": 10**8, **changes}
        update_clone(folder, url, branch, **options)
        return revision(folder)

    update.repo = repo
    return update


def test_it_follows_pushes_force_pushes_tags_and_a_new_default_branch(update, source, folder):
    source.commit(7, "Elsewhere", {"c.py": code("c")}, branch="trunk", parent=1)
    source.save()
    assert update() == revision(source.path)
    assert git(folder, "for-each-ref", "--format=%(refname)").split() == ["refs/heads/main", "refs/tags/v1.0"]

    source.commit(6, "Rewritten", {"d.py": code("d")}, parent=1)
    source.tag("v1.1")
    git(source.save().path, "tag", "-d", "v1.0")
    assert update() == revision(source.path)

    assert update("trunk").startswith(source.sha[3])
    history = read_history(folder)
    assert (history.branch, history.web_url) == ("trunk", update.repo.clone_url.removesuffix(".git"))
    assert git(folder, "branch") == "* trunk"
    remove_clone(folder)
    assert not folder.exists()


def test_the_token_is_in_no_argument_and_no_file(update, github, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_TRACE_CURL", str(tmp_path / "trace"))
    arguments = []

    def look(request):
        arguments.extend(child.as_dict(["cmdline"])["cmdline"] for child in psutil.Process().children(True))

    github.fault = look
    update()
    assert TOKEN in {request.token for request in github.requests}
    assert "fetch" in str(arguments) and TOKEN not in str(arguments)
    assert not (tmp_path / "trace").exists()
    assert not any(TOKEN.encode() in path.read_bytes() for path in folder.rglob("*") if path.is_file())


def test_the_token_goes_to_no_other_server_even_after_a_redirect(update, github):
    class Redirect(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(301)
            self.send_header("Location", github.url + self.path)
            self.end_headers()

    with pytest.raises(NoPermission, match="only to the GitHub"):
        update(api_url="http://127.0.0.1:1")
    with HTTPServer(("127.0.0.1", 0), Redirect) as own:
        threading.Thread(target=own.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{own.server_port}"
        with pytest.raises(NoPermission):
            update(url=f"{url}/acme/engine.git", api_url=url)
        own.shutdown()
    assert len(github.requests) >= 2 and {request.token for request in github.requests} == {None}


@pytest.mark.parametrize(
    ("clone_url", "api_url", "is_sent"),
    [
        ("https://github.com/a/b.git", "https://api.github.com", True),
        ("https://acme.ghe.com/a/b.git", "https://api.acme.ghe.com", True),
        ("https://git.example.org:443/a/b.git", "https://git.example.org/api/v3", True),
        ("http://github.com/a/b.git", "https://api.github.com", False),
        ("https://github.com@example.org/a/b.git", "https://api.github.com", False),
        ("https://github.com/a/b.git", "https://git.example.org/api/v3", False),
    ],
)
def test_which_address_is_the_apis_own(clone_url, api_url, is_sent):
    remote = Remote.of(clone_url, api_url, "hush")
    assert ("hush" in remote.variables().values()) == is_sent
    assert "hush" not in repr((remote, remote.config()))


def test_the_proxy_and_the_authorities_are_passed_on(update, github, monkeypatch, tmp_path):
    asked = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(502)

    with HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        for name in ("no_proxy", "NO_PROXY", "http_proxy"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{proxy.server_port}")
        with pytest.raises(GitError, match="502"):
            update()
        proxy.shutdown()
    assert asked[0].startswith(update.repo.clone_url)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    assert Remote.of(github.url, github.url, None).variables()["GIT_SSL_CAINFO"] == str(tmp_path / "ca.pem")


def test_a_failed_fetch_says_why_and_keeps_the_clone(update, github, folder):
    before = update()
    with pytest.raises(NoPermission, match="Contents"):
        update(token=None)
    with pytest.raises(EmptyRepository, match="other"):
        update("other")
    with pytest.raises(GitError, match="not a name"):
        update("a:b")
    with pytest.raises(GitError, match="HTTP"):
        update(url=f"file://{folder}")
    update.repo.forbidden = {"contents"}
    with pytest.raises(NoPermission, match="Contents"):
        update()
    github.fault = lambda request: error(502)
    with pytest.raises(GitError, match="502"):
        update()
    assert revision(folder) == before


def test_a_repository_past_the_limit_is_removed_and_not_downloaded_again(update, github, source, folder):
    with pytest.raises(TooLarge, match=r"code\.max_size \(100 MB\)"):
        update(size_hint=10**9)
    assert not github.requests
    source.commit(1, "Add a film", {"film.bin": random.Random(1).randbytes(300_000)})
    source.save()
    for _ in range(2):
        github.requests.clear()
        with pytest.raises(TooLarge):
            update(max_bytes=100_000)
    assert not github.requests and not (folder / "objects").exists()
    assert update(max_bytes=10**6) == revision(source.path)


def test_a_hung_fetch_is_ended_with_all_its_processes(update, github, folder):
    github.fault = lambda request: TRICKLING_HEADERS
    with pytest.raises(Stopped):
        update(should_stop=lambda: bool(github.requests))
    with pytest.raises(Hung):
        update(timeout=0.3)
    assert not is_clone(folder)
    github.fault = lambda request: None
    # A surviving process would still hold the lock.
    assert update(timeout=30)


def test_it_leaves_alone_a_clone_that_another_process_writes_to(update, folder):
    update()
    (folder / "packed-refs.lock").touch()
    with (folder / "relmon-lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(Hung):
            update(timeout=0.1)
    assert (folder / "packed-refs.lock").exists()


@pytest.mark.parametrize("damage", ["refs/heads/main.lock", "HEAD", "config", "objects/pack/*.pack"])
def test_it_recovers_from_what_a_crash_leaves(update, source, folder, damage):
    update()
    for path in list(folder.glob(damage)) or [folder / damage]:
        path.unlink(missing_ok=True)
        path.write_text("[half")
    source.commit(1, "More", {"a.py": code("a", 9)})
    source.save()
    assert update() == revision(source.path)
    assert len(read_history(folder).changes) == 3


def test_a_folder_of_other_files_is_never_emptied(update, folder):
    folder.mkdir(parents=True)
    (folder / "notes").touch()
    with pytest.raises(GitError, match="not relmon's"):
        update()
    remove_clone(folder)
    assert [path.name for path in folder.iterdir()] == ["notes"]


def test_no_git_and_a_full_disk(update, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(NoGit):
        update()
    script = 'case "$*" in *init*) echo "fatal: write error: No space left on device" >&2; exit 128;; esac'
    (tmp_path / "git").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "git").chmod(0o755)
    with pytest.raises(DiskFull, match="full"):
        update()
