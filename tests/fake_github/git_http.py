"""Git's smart HTTP protocol, for reading. A private repository wants a token as its password."""

import base64
import gzip
import os
import re
import subprocess
from urllib.parse import parse_qsl

from tests.fake_github.messages import Reply, Request

PATH = re.compile(r"/(?P<name>[^/]+/[^/]+)\.git(?P<rest>/[^?]*)\??(?P<query>.*)")


def answer(github, method, url, headers, body):
    """The status, headers and body to send, or a fault that is no whole reply."""
    name, rest, query = PATH.match(url).groups()
    repo = github.find(name)
    request = Request(f"/{name}.git{rest}", dict(parse_qsl(query)), _password(headers), repo and repo.name)
    github.requests.append(request)
    fault = github.fault(request)
    if isinstance(fault, str):
        return fault
    request.status = fault.status if isinstance(fault, Reply) else _status(github, repo, request.token)
    if request.status != 200:
        return request.status, {"www-authenticate": 'Basic realm="GitHub"', "content-type": "text/plain"}, b""
    cgi = {
        "PATH": os.environ["PATH"],
        "GIT_PROJECT_ROOT": str(repo.git_dir),
        "GIT_HTTP_EXPORT_ALL": "1",
        "GIT_PROTOCOL": headers.get("Git-Protocol", ""),
        "PATH_INFO": rest,
        "QUERY_STRING": query,
        "REQUEST_METHOD": method,
        "CONTENT_TYPE": headers.get("Content-Type", ""),
    }
    body = gzip.decompress(body) if headers.get("Content-Encoding") == "gzip" else body
    output = subprocess.run(["git", "http-backend"], input=body, env=cgi, capture_output=True).stdout
    head, _, data = output.partition(b"\r\n\r\n")
    fields = dict(line.lower().split(": ", 1) for line in head.decode().splitlines())
    request.status = int(fields.pop("status", "200")[:3])
    return request.status, fields, data


def _status(github, repo, token):
    is_open = repo and not repo.private and token is None
    if not is_open and token not in github.access.tokens:
        return 401
    if not (repo and repo.git_dir):
        return 404
    return 403 if "contents" in repo.forbidden else 200


def _password(headers):
    scheme, _, value = headers.get("Authorization", "").partition(" ")
    return base64.b64decode(value).decode().partition(":")[2] if scheme.lower() == "basic" else value or None
