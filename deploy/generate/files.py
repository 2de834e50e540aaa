"""Each generated file's path and content."""

import json
from itertools import count
from pathlib import Path
from typing import Any

import yaml
from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models.dashboard import RowPanel

from deploy.generate.alerts import rule_groups
from deploy.generate.fleet import fleet_dashboard
from deploy.generate.repository import repository_dashboard

DEPLOY = Path(__file__).resolve().parents[1]
_MARK = "Generated from deploy/generate by `make generate`. Do not edit."


def generated() -> dict[Path, str]:
    rules = {"groups": rule_groups()}
    resource = {
        "apiVersion": "monitoring.coreos.com/v1",
        "kind": "PrometheusRule",
        "metadata": {"name": "relmon"},
        "spec": rules,
    }
    return {
        DEPLOY / "prometheus/rules.yml": _yaml(rules),
        DEPLOY / "kubernetes/prometheus-rule.yaml": _yaml(resource),
        DEPLOY / "grafana/dashboards/relmon-fleet.json": _json(fleet_dashboard()),
        DEPLOY / "grafana/dashboards/relmon-repository.json": _json(repository_dashboard()),
    }


def _yaml(document: dict[str, Any]) -> str:
    return f"# {_MARK}\n{yaml.safe_dump(document, sort_keys=False, width=100)}"


def _json(builder: Dashboard) -> str:
    board, ids = builder.build(), count(1)
    for item in board.panels or ():
        item.id_val = next(ids)
        for panel in item.panels if isinstance(item, RowPanel) else ():
            panel.id_val = next(ids)
    document = {"__comment": _MARK, **board.to_json()}
    return json.dumps(document, cls=JSONEncoder, indent=1, ensure_ascii=False) + "\n"
