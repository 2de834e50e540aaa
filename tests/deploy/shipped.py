"""The files of deploy/, read as they are committed."""

import json
import subprocess

import yaml

from tests.daemons import ROOT

DEPLOY = ROOT / "deploy"


def read_yaml(name):
    return yaml.safe_load((DEPLOY / name).read_text(encoding="utf-8"))


def dashboard(name):
    return json.loads((DEPLOY / f"grafana/dashboards/relmon-{name}.json").read_text(encoding="utf-8"))


def rules():
    return [rule for group in read_yaml("prometheus/rules.yml")["groups"] for rule in group["rules"]]


def passes(*command, **options):
    """The output of a checker that must succeed."""
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr
