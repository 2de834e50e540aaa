"""Asks a Prometheus what Grafana would ask it for a dashboard."""

import re
import time

import requests

from tests.deploy.shipped import dashboard

HOUR = 3600
DAY = 24 * HOUR


def panels(board):
    listed = (panel for item in board["panels"] for panel in (item, *item.get("panels", ())))
    return [panel for panel in listed if panel["type"] != "row"]


class Viewer:
    """Shows the last 30 days. As in Grafana, a graph's steps are whole multiples of their length."""

    def __init__(self, prometheus, name, step=2 * HOUR, now=None):
        self._now = now or time.time()
        self.board, self._prometheus, self._step = dashboard(name), prometheus, step
        self._variables = {one["name"]: one for one in self.board["templating"]["list"]}

    def choices(self, variable):
        metric, label = re.fullmatch(
            r"label_values\((.+), (\w+)\)", self._variables[variable]["query"]
        ).groups()
        return self._get(f"label/{label}/values", **{"match[]": metric})

    def queries(self):
        """Every panel's and annotation's, each with a name."""
        for panel in panels(self.board):
            for target in panel["targets"]:
                yield f"{panel['title']} ({panel['type']} {target['refId']})", target
        for annotation in self.board["annotations"].get("list", ()):
            yield annotation["name"], annotation

    def show(self, title, kind, ref="A", **chosen):
        return self.run(dict(self.queries())[f"{title} ({kind} {ref})"], **chosen)

    def run(self, target, **chosen):
        """Variables that are not chosen have the dashboard's default."""
        values = {name: self._default(name) for name in self._variables} | chosen
        values["__interval"] = f"{self._step}s"
        query = re.sub(r"\$([a-z_]+)", lambda match: values[match[1]], target["expr"])
        if target.get("instant"):
            return self._prometheus.query(query, time=self._now)
        end = int(self._now) // self._step * self._step
        return self._get("query_range", query=query, start=end - 30 * DAY, end=end, step=self._step)["result"]

    def _default(self, name):
        variable = self._variables[name]
        value = variable.get("current", {}).get("value")
        return variable["allValue"] if value == "$__all" else value

    def _get(self, path, **parameters):
        reply = requests.get(f"{self._prometheus.url}/api/v1/{path}", parameters, timeout=60).json()
        assert reply["status"] == "success", (parameters, reply)
        return reply["data"]
