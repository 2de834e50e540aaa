"""From a bug report to a message and back, through the real daemon, Prometheus, Alertmanager and Chromium."""

import pytest
import requests
from selenium.webdriver.common.by import By

from tests.daemons import daemon
from tests.deploy.alerting import Inbox, alertmanager, shipped_prometheus
from tests.deploy.grafana import Viewer
from tests.deploy.shipped import rules
from tests.fake_github import FakeGitHub
from tests.monitor.web.chromium import chromium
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
            "annotations": {
                "description": f"About {labels}.",
                "page_url": "the page",
                "runbook": "the runbook",
            },
        }
        for name, labels in alerts
    ]
    requests.post(f"http://{address}/api/v2/alerts", json=body, timeout=60).raise_for_status()


def muted(address):
    alerts = requests.get(f"http://{address}/api/v2/alerts", timeout=60).json()
    labels = (alert["labels"] for alert in alerts if alert["status"]["inhibitedBy"])
    return {(one["alertname"], one.get("repo")) for one in labels}


@needs("chromium", "chromedriver")
def test_broken_ci_and_a_burst_in_one_component_reach_the_webhook_with_a_link_to_the_reports(tmp_path, inbox):
    component, titles = "<b>disk & {{ 1 }}", {f"<img src=x> Write {number} is lost" for number in range(20)}
    with FakeGitHub() as github, alertmanager(tmp_path, inbox) as notifier:
        widget, ago = github.add_repo("acme/widget", github.clock.ago(days=121)), github.clock.ago
        for first, name in enumerate((component, "network", "parser")):
            widget.add_old_issues(
                (ago(days=days) for days in range(120 - 2 * first, 0, -6)), ("bug", f"area/{name}")
            )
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

            with github.lock:
                for title in titles:
                    widget.add_issue(["bug", f"area/{component}"], title=title)
            drop = wait_for(lambda: inbox.alerts("RelmonReliabilityDropped"))[0]
            assert wait_for(lambda: muted(notifier)) == {("RelmonSliceDropped", "acme/widget")}

            assert drop["annotations"]["page_url"] == f"{relmon.url}/repos/acme/widget#alarm"
            with chromium() as browser:
                browser.get(drop["annotations"]["page_url"])
                alarm = browser.find_element(By.CSS_SELECTOR, ":target")
                alarm.find_element(By.TAG_NAME, "summary").click()
                links = " ".join(link.text for link in alarm.find_elements(By.TAG_NAME, "a"))
                assert {title for title in titles if title in links} == titles
                assert component in alarm.text
                browser.get(drop["annotations"]["runbook_url"])
                assert "roll back" in browser.find_element(By.CSS_SELECTOR, ":target").text

            # The demo, on which the other queries are tested, has no quota.
            shares = wait_for(lambda: Viewer(prometheus, "fleet").show("relmon's own health", "bargauge"))
            assert "GitHub quota left" in {series["metric"]["share"] for series in shares}

    assert drop["status"] == "firing"
    assert drop["labels"].items() >= {"repo": "acme/widget", "severity": "critical"}.items()
    assert drop["annotations"]["description"].startswith("In acme/widget, bug reports are arriving faster")
    assert not inbox.alerts("RelmonSliceDropped")


def test_a_fleet_wide_failure_is_one_message_and_each_repository_gets_its_own(tmp_path, inbox):
    repos = [f"acme/{number}" for number in range(3)]
    kinds = {"RelmonSyncFailing": {}, "RelmonCountsInDoubt": {"reason": "clock"}, "RelmonCIFailing": {}}
    with alertmanager(tmp_path, inbox) as address:
        post(address, *((name, {"repo": repo, **more}) for name, more in kinds.items() for repo in repos))
        wait_for(lambda: all(len(inbox.alerts(name)) >= len(repos) for name in kinds))
    groups = {tuple(message["groupLabels"].values()) for message in inbox.messages}
    assert groups == {
        ("RelmonSyncFailing",),
        ("RelmonCountsInDoubt",),
        *(("RelmonCIFailing", one) for one in repos),
    }


def test_a_cause_mutes_its_own_symptoms_and_no_others(tmp_path, inbox):
    symptoms = [
        ("RelmonSliceDropped", {"repo": "a/dropped", "slice": "ui"}),
        ("RelmonReliabilityBelowGoal", {"repo": "a/dropped"}),
        ("RelmonCountsInDoubt", {"repo": "a/dropped", "reason": "flood"}),
        ("RelmonReleaseWorse", {"repo": "a/part"}),
        ("RelmonPatchSuspect", {"repo": "a/part"}),
        ("RelmonCountsInDoubt", {"repo": "a/unread", "reason": "old_data"}),
        ("RelmonDataStale", {"repo": "a/pushed"}),
        ("RelmonPollingStopped", {"job": "lost", "instance": "a"}),
        ("RelmonSyncFailing", {"job": "lost", "repo": "a/lost"}),
        ("RelmonCountsInDoubt", {"job": "hung", "repo": "a/hung", "reason": "old_data"}),
    ]
    heard = [
        ("RelmonReliabilityDropped", {"repo": "a/dropped"}),
        ("RelmonCIFailing", {"repo": "a/dropped"}),
        ("RelmonSliceDropped", {"repo": "a/part", "slice": "ui"}),
        ("RelmonCountsInDoubt", {"repo": "a/part", "reason": "share_collapsed"}),
        ("RelmonReliabilityBelowGoal", {"repo": "a/other"}),
        ("RelmonSyncFailing", {"repo": "a/unread", "source": "issues"}),
        ("RelmonSyncFailing", {"repo": "a/other", "source": "runs"}),
        ("RelmonCountsInDoubt", {"repo": "a/other", "reason": "old_data"}),
        ("RelmonPushesStopped", {}),
        ("RelmonDataStale", {"repo": "a/scraped", "job": "another"}),
        ("RelmonStoreGone", {"job": "lost", "instance": "a"}),
        ("RelmonPollingStopped", {"job": "hung", "instance": "b"}),
    ]
    with alertmanager(tmp_path, inbox) as address:
        post(address, *heard, *symptoms)
        wait_for(lambda: len(muted(address)) >= len(symptoms))
        assert muted(address) == {(name, labels.get("repo")) for name, labels in symptoms}


def test_a_workflows_name_stays_text_in_slack(tmp_path, inbox):
    with alertmanager(tmp_path, inbox, receiver="slack") as address:
        post(address, ("RelmonCIFailing", {"repo": "a/b", "workflow": "<!channel> & co"}))
        (attachment,) = wait_for(lambda: inbox.messages)[0]["attachments"]
    assert attachment["title"] == "RelmonCIFailing: firing"
    assert "&lt;!channel> &amp; co" in attachment["text"]
    assert attachment["text"].endswith("\nthe page\nthe runbook")
    assert "text" not in attachment["mrkdwn_in"]
