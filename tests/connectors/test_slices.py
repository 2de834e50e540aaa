from datetime import UTC, datetime
from pathlib import Path

import pytest
import yaml

from connectors.components import ComponentRule
from connectors.fault_rule import FaultRule
from connectors.records import Release
from connectors.severity import SeverityRule
from connectors.versions.excerpt import body_excerpt
from connectors.versions.finder import VersionFinder
from connectors.versions.lines import release_lines

FORM = Path(__file__).resolve().parents[2] / "deploy" / "github" / "bug-report.yml"


def split(text):
    return [one.strip() for one in text.split(",") if one.strip()]


def answer(heading, text):
    return body_excerpt(f"### {heading}\n\n{text}")


@pytest.mark.parametrize(
    ("severe", "others"),
    [
        ("critical, blocker, P0, data loss, security", "bug, crash, P1, priority: high, blocked, blocking"),
        ("release-blocker, X-Upcoming-Release-Blocker", "not a blocker, non-critical, deferred-blocker"),
        ("priority/critical-urgent", "priority/important-soon, priority/backlog"),
        ("severity/critical, type: security", "severity/major, area/security, A-security, critical path"),
        ("P-critical, I-data-loss, 🔥 Critical bug", "P-high, P-low, severe: new feature"),
        ("severe: crash", "severe: regression"),
        ("p5-urgent", "p1-chore, p2-edge-case, p3-minor-bug, p4-important"),
        ("", "p0-trivial, p1, p4-important"),
        ("P5-critical", "P0, P1, P2"),
        ("priority: P0, Sev0", "priority: P1, Sev1"),
        ("P1", "P2, P3, P4-low"),
        ("S1: Critical", "S2: Major, S3: Minor"),
        ("[Priority] High, security", "[Priority] Low"),
        ("", "P1, P2, P3, S3, S1, 0 - Backlog, python3"),
    ],
)
def test_severe_labels_are_judged_among_all_labels(severe, others):
    labels = split(severe) + split(others)
    rule = SeverityRule(labels)
    assert [label for label in labels if rule.is_severe([label])] == split(severe)


@pytest.mark.parametrize(
    ("severe", "others"),
    [
        ("Blocker, Critical", "Major, Minor, Trivial, High, None"),
        ("Highest", "High, Medium, Low, Lowest"),
        ("1 - Critical", "2 - High, 3 - Medium"),
        ("crash, block", "tweak, major"),
        ("", "1, 2, 3, 4"),
    ],
)
def test_a_files_priorities(severe, others):
    cells = split(severe) + split(others)
    rule = SeverityRule([], priorities=cells)
    assert [cell for cell in cells if rule.is_severe([], priorities=[cell])] == split(severe)


def test_an_unclear_scale_is_named_and_a_setting_settles_it():
    labels = ["P1", "P2", "critical"]
    assert SeverityRule(labels).description == "the label 'critical'"
    assert SeverityRule(labels).unclear.startswith("The levels 'P1' and 'P2' could run either way")
    rule = SeverityRule(labels, ["*1"])
    assert (rule.description, rule.unclear) == ("the label 'P1'", "")
    assert not rule.is_severe(["critical"], answer("Severity", "Critical"))


def test_a_reporters_severity_counts_until_a_maintainer_rates_the_issue():
    rule = SeverityRule(["priority: low"])
    assert rule.is_severe(["bug"], answer("Issue Severity", "Critical: nothing works"))
    assert rule.is_severe([], answer("Severity", "blocking all usage of it"))
    assert rule.is_severe(
        [], answer("Severity", "- [ ] Minor: small\n- [x] **Critical**: all of it is down for us")
    )
    assert not rule.is_severe(["priority: low"], answer("Severity", "Critical"))
    assert not rule.is_severe([], answer("Severity", "Low: not critical"))
    assert not rule.is_severe([], answer("Component", "Security"))


@pytest.mark.parametrize(
    ("labels", "components"),
    [
        (
            "area/net, area: ui, area-GC, Component: Web UI, module: nn, topic:editor",
            "GC, Web UI, editor, net, nn, ui",
        ),
        (
            "pkg: core, package/cli, sig/node, in:cache, A-lints, [Area] Blocks",
            "Blocks, cache, cli, core, lints, node",
        ),
        ("engine.stats, engine.io, engine.sparse.linalg, engine.js, engine-dev", "io, sparse.linalg, stats"),
        ("in-progress, in: progress, Package-expert, feature-request, feature: request, a-ha, T-infra", ""),
        ("a:bug, a:feature, a:investigation, module: crash, area: unknown, kind/ui, team/x", ""),
        ("feat: css, feat: hmr, scope: large", "css, hmr"),
        (
            "io.fits, io.ascii, utils.iers, utils, table, node.js, v1.2",
            "io.ascii, io.fits, utils, utils.iers",
        ),
        ("node.js, vue.js, crates.io, asp.net", ""),
        ("area/CLI, component: cli", "CLI"),
    ],
)
def test_components_from_labels(labels, components):
    rule = ComponentRule(split(labels), "acme/engine")
    assert list(rule.components_of(split(labels))) == split(components)
    assert bool(rule.description) == bool(components)


def test_patterns_name_the_only_components():
    labels = ["area/net", "team: red", "network", "table", "component: ui", "part-x"]
    rule = ComponentRule(labels, patterns=["Team:*", "net*", "table", "component: ui", "part*"])
    assert rule.components_of(labels) == ("network", "red", "table", "ui", "x")
    assert rule.components_of([], answer("Component", "table"), ["Broker", "team: blue"]) == ("blue",)


def test_a_forms_choices_are_components_and_its_free_text_is_not():
    texts = ["Router, Cache", "router", "Router", "Cache (disk)", "cache", "hmm maybe tls", "Disk"]
    texts += ["_No response_", "Not sure", "Other", "I think it is the router, really"] * 3
    excerpts = [answer("Which area(s) are affected? (Select all that apply)", text) for text in texts]
    rule = ComponentRule(["area/disk"], excerpts=excerpts)
    assert {name for one in excerpts for name in rule.components_of([], one)} == {"Cache", "Router", "disk"}
    assert rule.components_of(["area/disk"], excerpts[0]) == ("disk",)
    assert rule.description == "labels that start with 'area/'; the issue form's field"


@pytest.mark.parametrize("heading", ["Used Package Manager", "Installed packages", "Module version"])
def test_fields_that_only_sound_like_a_component(heading):
    excerpts = [answer(heading, "npm")] * 5
    assert ComponentRule([], excerpts=excerpts).components_of([], excerpts[0]) == ()


def test_a_files_components():
    assert ComponentRule([]).components_of([], listed=[" JMS client", "Broker", "", "None"]) == (
        "Broker",
        "JMS client",
    )


def test_every_choice_of_the_shipped_form_is_read():
    form = yaml.safe_load(FORM.read_text())
    fields = {field["id"]: field["attributes"] for field in form["body"]}

    def filled(component, severity):
        answers = {"version": "1.4.2", "last-working-version": "1.3.0", "operating-system": "Plan 1.3"}
        answers |= {"component": component, "severity": severity}
        parts = (
            f"### {field['label']}\n\n{answers.get(key, '_No response_')}" for key, field in fields.items()
        )
        return body_excerpt("\n\n".join(parts))

    components, severities = fields["component"]["options"], fields["severity"]["options"]
    reports = {(one, other): filled(one, other) for one in components for other in severities}
    releases = [Release(f"v1.{minor}.0", "", datetime(2025, minor, 1, tzinfo=UTC)) for minor in (3, 4)]
    finder, rule = VersionFinder(release_lines(releases)), ComponentRule([], excerpts=reports.values())
    assert FaultRule().is_fault(form["labels"], None, None)
    for (component, severity), excerpt in reports.items():
        assert finder.find(excerpt=excerpt)[:2] == ("1.4", "field")
        assert rule.components_of([], excerpt) == (() if component == "Not sure" else (component,))
        assert SeverityRule([]).is_severe([], excerpt) == (severity == severities[-1])


@pytest.mark.parametrize(
    "bodies",
    [
        ["* __Package:__ org.acme.engine"],
        [f"### Info\n\n```\nvirtual packages : {arch}\n```" for arch in ("m1", "zen")],
    ],
)
def test_a_constant_and_a_tools_output_name_no_component(bodies):
    excerpts = [body_excerpt(body) for body in bodies] * 5
    assert ComponentRule([], excerpts=excerpts).components_of([], excerpts[0]) == ()
