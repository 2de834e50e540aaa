"""relmon as users run it: a process of its own, reached over loopback."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import requests
from prometheus_client.parser import text_string_to_metric_families

from tests.fake_github import TOKEN
from tests.programs import free_port, running, wait_for

ROOT = Path(__file__).resolve().parents[1]
RELMON = (sys.executable, "-m", "monitor")


def environment(**variables):
    """With the fake's token in place of any real one."""
    own = {key: value for key, value in os.environ.items() if not key.startswith(("GITHUB_", "GH_"))}
    return own | {"PYTHONPATH": str(ROOT), "GITHUB_TOKEN": TOKEN, "NO_PROXY": "127.0.0.1"} | variables


def relmon(*arguments, cwd=None, **variables):
    command = [*RELMON, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env=environment(**variables), timeout=600
    )


class Scrape:
    def __init__(self, text):
        self.text = text
        self.samples = [
            sample for family in text_string_to_metric_families(text) for sample in family.samples
        ]

    def find(self, name, **labels):
        return [one for one in self.samples if one.name == name and labels.items() <= one.labels.items()]

    def value(self, name, **labels):
        """Of the one series that matches, or None."""
        found = self.find(name, **labels)
        assert len(found) <= 1, found
        return found[0].value if found else None


class RunningDaemon:
    def __init__(self, process, port, log, client):
        self.process, self.address, self.log, self._client = process, f"127.0.0.1:{port}", log, client
        self.url = f"{'https' if 'verify' in client else 'http'}://{self.address}"

    def get(self, path, **options):
        assert self.process.poll() is None, self.log.read_text()
        return requests.get(self.url + path, timeout=60, **self._client | options)

    def scrape(self):
        return Scrape(self.get("/metrics").text)

    def scrape_when(self, condition):
        return wait_for(lambda: scrape if condition(scrape := self.scrape()) else None)

    def wait_until_ready(self):
        wait_for(lambda: self.get("/readyz").ok)
        return self


@contextmanager
def daemon(folder, *arguments, client=None, python=sys.executable, **variables):
    """`relmon ARGUMENTS` in that folder, on a free port, once it answers. `client` is for `requests`."""
    port, log = free_port(), folder / "relmon.log"
    command = (python, *RELMON[1:], *arguments, "--listen", f"127.0.0.1:{port}")
    with running(*command, log=log, cwd=folder, env=environment(**variables)) as process:
        started = RunningDaemon(process, port, log, client or {})
        wait_for(lambda: started.get("/healthz").ok)
        yield started
