"""The alert rules. docs/runbooks.md has an entry for each."""

from typing import Any

from deploy.generate import thresholds as limits
from deploy.generate.alerts.alert import Alert, duration, page_url
from deploy.generate.alerts.daemon import ABOUT_RELMON
from deploy.generate.alerts.repository import ABOUT_REPOSITORIES


def rule_groups() -> list[dict[str, Any]]:
    groups = {"repository": ABOUT_REPOSITORIES, "daemon": ABOUT_RELMON}
    return [
        {"name": f"relmon-{scope}", "rules": [_rule(alert, scope) for alert in alerts]}
        for scope, alerts in groups.items()
    ]


def _rule(alert: Alert, scope: str) -> dict[str, Any]:
    # A new pod is the same relmon. Other labels stay, for routing.
    dropped = "pod" if alert.about == "instance" else "instance, pod"
    return {
        "alert": alert.name,
        "expr": f"max without ({dropped}) ({alert.condition})",
        "for": duration(alert.hold),
        "keep_firing_for": duration(limits.KEEP_FIRING),
        "labels": {"severity": alert.severity, "scope": scope},
        "annotations": {"summary": alert.summary, "description": alert.description, **_links(alert)},
    }


def _links(alert: Alert) -> dict[str, str]:
    links = {
        "runbook_url" if "://" in limits.RUNBOOKS else "runbook": f"{limits.RUNBOOKS}#{alert.name.lower()}"
    }
    if alert.about == "target":
        links["page_url"] = page_url()
    elif alert.about == "drop":
        links["page_url"] = page_url("#alarm")
        # The page has a drop's steps too, so this link needs no copy of the runbooks on the web.
        links.setdefault("runbook_url", page_url("#runbook"))
    return links
