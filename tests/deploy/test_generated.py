import re
from itertools import combinations

import pytest

from deploy.generate.files import generated
from monitor.exporters import catalogue
from tests.daemons import ROOT
from tests.deploy.grafana import panels
from tests.deploy.shipped import dashboard

each_dashboard = pytest.mark.parametrize("name", ["fleet", "repository"])


def test_the_committed_files_are_what_the_generator_writes():
    drifted = [path.name for path, text in generated().items() if path.read_text(encoding="utf-8") != text]
    assert not drifted, "run `make generate`"


def test_rules_dashboards_and_runbooks_name_only_metrics_that_exist():
    known = {metric.name for metric in catalogue.ALL}
    for text in (*generated().values(), (ROOT / "docs/runbooks.md").read_text()):
        named = set(re.findall(r"\brelmon_\w+", text))
        assert named
        assert named <= known


@each_dashboard
def test_every_panel_explains_itself_and_follows_the_data_source_variable(name):
    for panel in panels(dashboard(name)):
        assert panel["description"].endswith("."), panel["title"]
        assert {"unit", "noValue"} <= panel["fieldConfig"]["defaults"].keys(), panel["title"]
        assert {one["datasource"]["uid"] for one in (panel, *panel["targets"])} == {"${datasource}"}


@each_dashboard
def test_it_opens_on_the_default_data_source(name):
    (variable,) = (one for one in dashboard(name)["templating"]["list"] if one["type"] == "datasource")
    assert (variable["current"]["text"], variable["current"]["value"]) == ("default", "default")


@each_dashboard
def test_panels_fit_the_grid_and_do_not_overlap(name):
    def cells(x, y, w, h):
        assert x + w <= 24
        return {(column, row) for column in range(x, x + w) for row in range(y, y + h)}

    for one, other in combinations(panels(dashboard(name)), 2):
        assert one["id"] != other["id"]
        assert not cells(**one["gridPos"]) & cells(**other["gridPos"]), (one["title"], other["title"])


@each_dashboard
def test_links_lead_to_the_other_dashboard(name):
    other = dashboard("repository" if name == "fleet" else "fleet")
    assert set(re.findall(r"/d/([\w-]+)", str(dashboard(name)))) == {other["uid"]}
