"""The routes."""

import json
from collections.abc import Callable, Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from monitor.documents import fleet_document
from monitor.snapshot import Snapshot


def pages(latest: Callable[[], Snapshot]) -> WSGIApplication:
    def application(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        respond("200 OK", [("Content-Type", "application/json")])
        return [json.dumps(fleet_document(latest())).encode()]

    return application
