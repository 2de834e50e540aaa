"""The HTTP side of the fake: faults first, then access, then the API."""

import hashlib
import itertools
import json
import sys
import threading
import time
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

from tests.fake_github import git_http, graphql_api
from tests.fake_github.access import Access
from tests.fake_github.lies import LIES, Liar
from tests.fake_github.messages import (
    CUT_OFF,
    DROP,
    FLOOD,
    TRICKLING_BODY,
    TRICKLING_HEADERS,
    Reply,
    Request,
    error,
)
from tests.fake_github.repo import Clock, Repo
from tests.fake_github.rest import REPO_PATH, Rest

_ENDLESS_STARTS = {
    TRICKLING_HEADERS: b"HTTP/1.1 200 OK\r\nX-Slow: ",
    TRICKLING_BODY: b"HTTP/1.1 200 OK\r\nContent-Length: 99999999\r\n\r\n[",
    FLOOD: b"HTTP/1.1 200 OK\r\n\r\n[",
}


class FakeGitHub(ThreadingHTTPServer):
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, clock=None, quota=5000, enterprise=False, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}" + ("/api/v3" if enterprise else "")
        self.clock = clock or Clock()
        self.access = Access(self.clock, quota)
        self.repos = {}
        """By id. Delete one to delete the repository."""
        self.users = set()
        """Owners that are not organisations."""
        self.issue_cursors = True
        """False pages issues by number, as older servers do."""
        self.since_is_exclusive = False
        self.largest_page = 100
        """Larger pages take too long, every time."""
        self.most_compared = 10_000
        self.most_runs_paged = 40_000
        self.most_runs_listed = None
        """Every list of runs, and its count, ends here with no error."""
        self.api_versions = {"2022-11-28", "2026-03-10"}
        self.requests = []
        self.fault = lambda request: None
        """Sees each request first. It may wait or change data, and return a Reply or a named fault."""
        self.is_closed = False
        self._liar = Liar()
        self._ids = itertools.count(1001)
        self.lock = threading.Lock()
        """Hold it to change data while requests are being answered."""

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.is_closed = True
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)

    def add_repo(self, name, created_at=None, **fields):
        repo = Repo(next(self._ids), name, self.clock, created_at or self.clock.ago(days=4 * 365), **fields)
        repo.server_url = self.url.removesuffix("/api/v3")
        self.repos[repo.id] = repo
        return repo

    def find(self, name_or_id):
        if name_or_id.isdigit():
            return self.repos.get(int(name_or_id))
        name, repos = name_or_id.lower(), list(self.repos.values())
        current = (repo for repo in repos if repo.name.lower() == name)
        renamed = (repo for repo in repos if name in repo.former_names)
        return next(itertools.chain(current, renamed), None)

    def parse(self, url, headers, body):
        parts = urlsplit(url)
        return Request(
            path=self._without_prefix(unquote(parts.path)),
            query=dict(parse_qsl(parts.query)),
            token=headers.get("Authorization", "").partition(" ")[2] or None,
            body=body,
            api_version=headers.get("X-GitHub-Api-Version"),
        )

    def _without_prefix(self, path):
        prefix = urlsplit(self.url).path
        if not prefix:
            return path
        if path == "/api/graphql":
            return "/graphql"
        is_rest = path.startswith(prefix) and not path.endswith("/graphql")
        return path.removeprefix(prefix) if is_rest else f"/not-the-api{path}"

    def answer(self, request, etag):
        """The status, headers and body to send, or a fault that is no whole reply."""
        if match := REPO_PATH.fullmatch(request.path):
            repo = self.find(match["name"] or match["id"])
            request.repo = repo and repo.name
        self.requests.append(request)
        fault = self.fault(request)
        if fault in (DROP, *_ENDLESS_STARTS):
            return fault
        with self.lock:
            reply = fault if isinstance(fault, Reply) else self._reply(request)
            if fault in LIES and reply.status == 200:
                reply = self._liar.tell(fault, request, reply)
            body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
            request.status, headers = reply.status, {"date": format_datetime(self.clock(), usegmt=True)}
            if fault == CUT_OFF:
                body = body[: len(body) // 2]
            elif reply.status == 200 and request.body is None:
                # An ETag holds for one token only.
                headers["etag"] = f'W/"{hashlib.sha1(body + str(request.token).encode()).hexdigest()}"'
                if fault is None:
                    self._liar.remember(request, reply, headers["etag"])
                if headers["etag"] == etag:
                    request.status, body = 304, b""
            if not request.path.startswith("/app/"):
                headers |= self.access.charge(request, request.status)
        return request.status, headers | {name.lower(): value for name, value in reply.headers.items()}, body

    def _reply(self, request):
        if request.api_version not in self.api_versions:
            return error(410, f"API version {request.api_version} is no longer supported.")
        if request.path.startswith("/app/"):
            return self.access.issue_app_token(request)
        if refusal := self.access.refusal(request):
            return refusal
        try:
            return (
                graphql_api.answer(self, request)
                if request.path == "/graphql"
                else Rest(self, request).reply()
            )
        except Reply as refusal:
            return refusal


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        server = self.server
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        if server.is_closed:
            answer = DROP
        elif git_http.PATH.match(self.path):
            answer = git_http.answer(server, self.command, self.path, self.headers, body)
        else:
            request = server.parse(self.path, self.headers, json.loads(body) if body else None)
            answer = server.answer(request, self.headers["If-None-Match"])
        if isinstance(answer, str):
            self.close_connection = True
            if answer != DROP:
                self._send_without_end(answer)
            return
        status, headers, body = answer
        self.send_response_only(status)
        usual = {"content-type": "application/json; charset=utf-8", "content-length": len(body)}
        for name, value in (usual | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET

    def _send_without_end(self, fault):
        self.wfile.write(_ENDLESS_STARTS[fault])
        while not self.server.is_closed:
            self.wfile.write(b" " * (2**16 if fault == FLOOD else 1))
            time.sleep(0 if fault == FLOOD else 0.01)
