import re
from pathlib import Path

import yaml

from deploy.generate import thresholds
from deploy.generate.alerts import rule_groups
from monitor.series.caveats import DOUBTS
from tests.daemons import ROOT
from tests.deploy.shipped import DEPLOY, passes, rules
from tests.programs import needs

CASES = sorted(Path(__file__).with_name("alert_cases").iterdir())


@needs("promtool")
def test_prometheus_accepts_its_settings_and_the_rules():
    assert f"{len(rules())} rules found" in passes(
        "promtool", "check", "config", DEPLOY / "prometheus/prometheus.yml"
    )


@needs("promtool")
def test_alerts_fire_and_stay_quiet_as_the_cases_say():
    passes("promtool", "test", "rules", *CASES)


def test_every_alert_has_a_firing_and_a_quiet_case():
    cases = [
        case
        for file in CASES
        for test in yaml.safe_load(file.read_text())["tests"]
        for case in test.get("alert_rule_test", ())
    ]
    covered = {(case["alertname"], "exp_alerts" in case) for case in cases}
    assert covered == {(rule["alert"], fires) for rule in rules() for fires in (True, False)}


def test_every_alert_leads_to_a_runbook_entry_and_no_entry_is_left_over():
    headings = re.findall(r"^## (Relmon\w+)$", (ROOT / "docs/runbooks.md").read_text(), re.MULTILINE)
    entries = {name: f"docs/runbooks.md#{name.lower()}" for name in headings}
    assert entries == {rule["alert"]: rule["annotations"]["runbook"] for rule in rules()}


def test_runbooks_become_links_once_they_have_an_address(monkeypatch):
    monkeypatch.setattr(thresholds, "RUNBOOKS", "http://127.0.0.1/runbooks")
    annotations = rule_groups()[0]["rules"][0]["annotations"]
    assert annotations["runbook_url"] == "http://127.0.0.1/runbooks#relmonreliabilitydropped"
    assert "runbook" not in annotations


def test_every_reason_for_doubt_has_words_and_a_remedy():
    remedied = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/concepts.md").read_text(), re.MULTILINE)
    assert DOUBTS.keys() <= set(remedied)
