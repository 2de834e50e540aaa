"""Prometheus and Alertmanager on the shipped settings, with only times and addresses changed."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import requests
import yaml

from tests.deploy.shipped import read_yaml
from tests.programs import free_port, running, wait_for
from tests.prometheus import prometheus

SPEED_UP = 120
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}


class Inbox(ThreadingHTTPServer):
    """A webhook that keeps what it is sent."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Receiver)
        self.url, self.messages = f"http://127.0.0.1:{self.server_port}/", []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()

    def alerts(self, name):
        sent = (alert for message in list(self.messages) for alert in message["alerts"])
        return [alert for alert in sent if alert["labels"]["alertname"] == name]


class _Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response_only(200)
        self.end_headers()
        self.wfile.write(b"ok")


def _hasten(section, *keys):
    for key in keys:
        seconds = int(section[key][:-1]) * _SECONDS[section[key][-1]]
        section[key] = f"{max(round(seconds / SPEED_UP), 1)}s"


@contextmanager
def alertmanager(folder, inbox, receiver="webhook"):
    """Its address. Both receivers post to the inbox."""
    settings = read_yaml("alertmanager/alertmanager.yml")
    settings["route"]["receiver"] = receiver
    _hasten(settings["route"], "group_wait", "group_interval")
    webhook, slack = settings["receivers"]
    webhook["webhook_configs"][0]["url"] = inbox.url
    slack["slack_configs"][0]["api_url_file"] = str(folder / "slack-url")
    (folder / "slack-url").write_text(inbox.url + "\n")
    (folder / "alertmanager.yml").write_text(yaml.safe_dump(settings))
    address = f"127.0.0.1:{free_port()}"
    flags = (
        f"--config.file={folder / 'alertmanager.yml'}",
        f"--storage.path={folder / 'alertmanager'}",
        f"--web.listen-address={address}",
        "--cluster.listen-address=",
    )
    with running("prometheus-alertmanager", *flags, log=folder / "alertmanager.log"):
        wait_for(lambda: requests.get(f"http://{address}/-/ready", timeout=60).ok)
        yield address


def shipped_prometheus(folder, relmon_address, *alertmanagers):
    settings, rules = read_yaml("prometheus/prometheus.yml"), read_yaml("prometheus/rules.yml")
    _hasten(settings["global"], "scrape_interval", "evaluation_interval")
    for rule in (rule for group in rules["groups"] for rule in group["rules"]):
        _hasten(rule, "for", "keep_firing_for")
    (folder / "rules.yml").write_text(yaml.safe_dump(rules))
    (job,), (notified,) = settings["scrape_configs"], settings["alerting"]["alertmanagers"]
    job["static_configs"] = [{"targets": [relmon_address]}]
    notified["static_configs"] = [{"targets": list(alertmanagers)}]
    return prometheus(folder, settings)
