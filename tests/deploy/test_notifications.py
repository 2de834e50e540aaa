"""From a bug report to a message, through the real daemon, Prometheus and Alertmanager."""

import re

import pytest
import requests

from tests.daemons import daemon
from tests.deploy.alerting import Inbox, alertmanager, shipped_prometheus
from tests.deploy.grafana import Viewer
from tests.deploy.shipped import rules
from tests.fake_github import FakeGitHub
from tests.programs import needs, wait_for

pytestmark = needs("prometheus", "prometheus-alertmanager")


@pytest.fixture
def inbox():
    with Inbox() as webhook:
        yield webhook


def post(address, *alerts):
    """As Prometheus would: each alert is a name and labels, and gains its rule's labels."""
    labels_of = {rule["alert"]: rule["labels"] for rule in rules()}
    body = [
        {
            "labels": {"alertname": name, "job": "relmon", **labels_of[name], **labels},
            "annotations": {"description": f"About {labels}.", "runbook": "the runbook"},
        }
        for name, labels in alerts
    ]
    requests.post(f"http://{address}/api/v2/alerts", json=body, timeout=60).raise_for_status()


def test_broken_ci_and_a_burst_of_bugs_reach_the_webhook(tmp_path, inbox):
    with FakeGitHub() as github, alertmanager(tmp_path, inbox) as notifier:
        widget, ago = github.add_repo("acme/widget", github.clock.ago(days=121)), github.clock.ago
        widget.add_old_issues(ago(days=days) for days in range(120, 0, -2))
        widget.add_commit()
        widget.add_release("v1.0.1", ago(days=1))
        flags = (
            "--github-url",
            github.url,
            "--repo",
            widget.name,
            "--interval",
            "1s",
            "--state-dir",
            "state",
        )
        with (
            daemon(tmp_path, "run", *flags) as relmon,
            shipped_prometheus(tmp_path, relmon.address, notifier) as prometheus,
        ):
            wait_for(lambda: prometheus.query("relmon_reliability_drop == 0"))
            found = f"{prometheus.url}/api/v1/alertmanagers"
            wait_for(lambda: requests.get(found, timeout=60).json()["data"]["activeAlertmanagers"])

            for age, conclusion in enumerate(["failure", "cancelled", "failure", "failure", "success"]):
                widget.add_run(conclusion, ago(seconds=age))
            streak = wait_for(lambda: inbox.alerts("RelmonCIFailing"))[0]
            assert "The workflow CI has failed 3 times in a row" in streak["annotations"]["description"]
            assert not inbox.alerts("RelmonReliabilityDropped")

            for _ in range(20):
                widget.add_issue(["bug"])
            drop = wait_for(lambda: inbox.alerts("RelmonReliabilityDropped"))[0]

            # The demo, on which the other queries are tested, has no quota.
            shares = wait_for(lambda: Viewer(prometheus, "fleet").show("relmon's own health", "bargauge"))
            assert "GitHub quota left" in {series["metric"]["share"] for series in shares}

    assert drop["status"] == "firing"
    assert drop["labels"].items() >= {"repo": "acme/widget", "severity": "critical"}.items()
    sentences = (
        r"Faults in acme/widget .* at ([\d.]+) times the usual rate\. Release v1\.0\.1 came just before\."
    )
    assert float(re.fullmatch(sentences, drop["annotations"]["description"])[1]) > 3


def test_a_fleet_wide_failure_is_one_message_and_each_repository_gets_its_own(tmp_path, inbox):
    repos = [{"repo": f"acme/{number}"} for number in range(3)]
    with alertmanager(tmp_path, inbox) as address:
        post(address, *((name, repo) for name in ("RelmonSyncFailing", "RelmonCIFailing") for repo in repos))
        wait_for(
            lambda: len(inbox.alerts("RelmonSyncFailing")) >= 3 and len(inbox.alerts("RelmonCIFailing")) >= 3
        )
    groups = {tuple(message["groupLabels"].values()) for message in inbox.messages}
    assert groups == {("RelmonSyncFailing",), *(("RelmonCIFailing", one["repo"]) for one in repos)}


def test_a_cause_mutes_its_own_symptoms_and_no_others(tmp_path, inbox):
    muted = [("RelmonReliabilityBelowGoal", {"repo": "a/dropped"}), ("RelmonDataStale", {"repo": "a/pushed"})]
    heard = [
        ("RelmonReliabilityDropped", {"repo": "a/dropped"}),
        ("RelmonCIFailing", {"repo": "a/dropped"}),
        ("RelmonReliabilityBelowGoal", {"repo": "a/other"}),
        ("RelmonPushesStopped", {}),
        ("RelmonDataStale", {"repo": "a/scraped", "job": "another"}),
    ]

    def suppressed(address):
        alerts = requests.get(f"http://{address}/api/v2/alerts", timeout=60).json()
        labels = (alert["labels"] for alert in alerts if alert["status"]["inhibitedBy"])
        return {(one["alertname"], one["repo"]) for one in labels}

    with alertmanager(tmp_path, inbox) as address:
        post(address, *heard, *muted)
        wait_for(lambda: len(suppressed(address)) >= len(muted))
        assert suppressed(address) == {(name, labels["repo"]) for name, labels in muted}


def test_a_workflows_name_stays_text_in_slack(tmp_path, inbox):
    with alertmanager(tmp_path, inbox, receiver="slack") as address:
        post(address, ("RelmonCIFailing", {"repo": "a/b", "workflow": "<!channel> & co"}))
        (attachment,) = wait_for(lambda: inbox.messages)[0]["attachments"]
    assert attachment["title"] == "RelmonCIFailing: firing"
    assert "&lt;!channel> &amp; co" in attachment["text"]
    assert attachment["text"].endswith("\nthe runbook")
