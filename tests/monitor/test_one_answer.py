"""Every output gives the same state, the same outcomes and the same figures, in every situation."""

import json
import re
from datetime import UTC, datetime

import pytest
from typer.main import get_command

from monitor.cli import resolving
from monitor.cli.app import app
from monitor.cli.status_table import print_status
from monitor.presentation.gate import has_a_question
from monitor.presentation.status import STATES
from monitor.presentation.verdict import Verdict
from monitor.series.caveats import DOUBTS, RULES
from monitor.targets.snapshot import Snapshot
from monitor.web.badge import badge_svg
from monitor.web.fleet import listing
from monitor.web.links import Links
from monitor.web.views import fleet_html, repository_html
from tests.monitor.scrapes import scrape_of
from tests.monitor.situations import SITUATIONS, target_in

RELMON = get_command(app)
EXIT_CODES = {"not_met": 1, "cannot_tell": 3, "met": 0}
GOALS = {
    "min_reliability": "reliability",
    "max_residual": "residual",
    "max_latent": "latent",
    "max_blockers": "blockers",
}
# How people are told each figure, on a page and by the commands.
ON_A_PAGE = {
    "forecast": r"Chance of no new bug (under |over )?\d|Chance of none in \d|and the chance of none is",
    "severe": r"Chance of no severe bug (under |over )?\d",
    "residual": r"Reports to come in all \d|About [\d.,]+ reports? still to come",
    "release": r"more \([^)]*\) still to come in a year|Reports to come on [\d.]+ \d",
    "latent": r"Faults left in the code:? (about )?\d",
}
IN_A_ROW = {
    "forecast": r'"Chance of none">',
    "severe": r'"No severe bug">(under |over )?\d',
    "residual": r'(?s)"Reports to come">\d(?!.*>on <)',
    "release": r'(?s)"Reports to come">\d.*>on <',
    "latent": r'"Faults left">\d',
}
IN_A_FORECAST = ON_A_PAGE | {
    "forecast": r"and the chance of none is|\n *7 days  .*%",
    "severe": r"\nsevere  .*%",
    "release": r"more \([^)]*\) still to come in a year|\(latest\)  +\S+ +\d+ +\d",
}
IN_THE_STATUS = {
    "forecast": r" 7d .*%",
    "residual": r"% +[\d.]+ \([^)]*\)(?! on)",
    "release": r"\) on \d",
}


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs a command on a target that is already assessed, and gives its exit code and its output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(resolving, "resolve", lambda *_: None)

    def run(target, name, *flags):
        monkeypatch.setattr(resolving, "assessed", lambda *_: target)
        with pytest.raises(SystemExit) as ended:
            RELMON([name, target.name, *flags])
        return ended.value.code, capsys.readouterr().out

    return run


def present(**figures):
    return {name for name, figure in figures.items() if figure}


def told(patterns, text):
    return {name for name, pattern in patterns.items() if re.search(pattern, text)}


def estimated(target):
    """The figures that the estimators give, before the verdict."""
    found = target.assessment and target.assessment.estimates
    return present(
        forecast=found,
        severe=found and found.severe,
        residual=found and found.residual.trusted,
        release=found and found.line_in_focus and found.line_in_focus.residual.trusted,
        latent=target.code,
    )


def in_json(document):
    found, code = document["estimates"] or {}, document["code"]
    return present(
        forecast=found.get("outlooks"),
        severe=any(one["outlooks"] for one in found.get("slices", ()) if one["kind"] == "severity"),
        residual=found and found["residual"]["trusted"],
        release=any(one["residual"]["trusted"] for one in found.get("lines", ()) if one["in_focus"]),
        latent=code and code["latent"]["trusted"],
    )


def in_gauges(scrape, line):
    return present(
        forecast=scrape.find("relmon_reliability_ratio"),
        severe=scrape.find("relmon_slice_reliability_ratio", kind="severity"),
        residual=scrape.value("relmon_residual_trusted"),
        release=line and scrape.value("relmon_release_residual_trusted", line=line.line),
        latent=scrape.find("relmon_latent_faults"),
    )


def readiness_in(text):
    """The outcome that answers "Is it ready?". Where the question is left out, nothing is known."""
    answer = re.search(r"Is it ready\? (Cannot tell|.*?\b(met|ready|as usual|suspect)\b)", text)
    if not answer or answer[1] == "Cannot tell":
        return "cannot_tell"
    return "not_met" if re.search(r"\bnot\b|suspect", answer[1]) else "met"


def text_of(html):
    return " ".join(re.sub(r"(?s)<(style|svg)\b.*?</\1>|<[^>]*>", " ", re.sub("</?bdi>", "", html)).split())


def pill_in(html):
    level, content = re.search(r'(?s)<span class="pill (\w+)">(.*?)</span>', html).groups()
    return text_of(content), level


def test_every_state_and_every_caveat_has_a_situation():
    assert {one.state for one in SITUATIONS.values()} == set(STATES)
    assert {one.code for one in SITUATIONS.values()} - {None} == set(RULES)


@pytest.mark.parametrize("name", SITUATIONS)
def test_every_output_gives_the_same_answer(name, command, capsys, tmp_path):
    situation, target = SITUATIONS[name], target_in(name)
    state, level, verdict = situation.state, STATES[situation.state], Verdict(target)
    outcome = min(situation.outcomes, key=list(EXIT_CODES).index)
    goals = dict(
        zip((goal for key, goal in GOALS.items() if key in situation.goals), situation.outcomes, strict=False)
    )
    codes = {
        one.code for one in (*verdict.caveats, *(one for check in verdict.checks for one in check.caveats))
    }
    assert has_a_question(target)
    assert situation.code in codes | {None}
    shown = estimated(target) - set(situation.withheld)
    is_in_doubt = situation.code in DOUBTS
    exported = shown | (estimated(target) & {"forecast", "severe"} if is_in_doubt else set())
    snapshot = Snapshot(datetime.now(UTC), (target,))

    exit_code, text = command(target, "gate", "--summary", "summary.md")
    heading, markdown = f"Release gate: {outcome.replace('_', ' ')}", (tmp_path / "summary.md").read_text()
    assert exit_code == EXIT_CODES[outcome]
    assert text.startswith(f"{heading} (")
    assert markdown.startswith(f"## {heading}\n")
    assert markdown.count("\n- ") == text.count("\n- ")
    assert "forecast" in shown or "chance of none" not in markdown

    document = json.loads(command(target, "gate", "--json")[1])
    assert (document["outcome"], document["verdict"]["label"], document["verdict"]["level"]) == (
        outcome,
        state,
        level,
    )
    assert {one["goal"]: one["outcome"] for one in document["goals"]} == goals
    assert all(f"- {one['explanation']}" in text for one in document["goals"])
    assert in_json(document) == exported

    scrape = scrape_of(target)
    assert [one.labels["state"] for one in scrape.find("relmon_target_state")] == [state.replace(" ", "_")]
    decided = {goal: one == "met" for goal, one in goals.items() if one != "cannot_tell"}
    assert {one.labels["goal"]: one.value for one in scrape.find("relmon_goal_met")} == decided
    if situation.goals.get("release") == "next":
        assert scrape.value("relmon_next_release_ready") == {"met": 1, "not_met": 0}.get(outcome)
    if not goals and situation.goals["release"] != "next":
        assert scrape.value("relmon_patch_suspect") == {"met": 0, "not_met": 1}.get(outcome)
    assert in_gauges(scrape, target.estimates and target.estimates.line_in_focus) == exported
    doubts = {one.labels["reason"] for one in scrape.find("relmon_counts_in_doubt")}
    assert bool(doubts) == is_in_doubt
    assert not is_in_doubt or doubts == {one["reason"] for one in document["facts"]["doubts"]}

    command(target, "report", "-o", "report.html")
    for html in (repository_html(target, Links(depth=2), snapshot), (tmp_path / "report.html").read_text()):
        text = text_of(html)
        assert (pill_in(html), readiness_in(text), told(ON_A_PAGE, text)) == ((state, level), outcome, shown)

    # These have room for one residual: the window's, or else the latest release's.
    one_residual = shown - {"release"} if "residual" in shown else shown
    row = fleet_html(snapshot, listing(snapshot, "", "", ""), Links(depth=0)).partition("<tbody>")[2]
    assert (pill_in(row), told(IN_A_ROW, row)) == ((state, level), one_residual)
    assert ("<small>goal met" in row) <= (outcome == "met")
    assert (">ready<" in row) == (scrape.value("relmon_next_release_ready") == 1)

    on_the_badge = "cannot tell" if level == "unknown" else state.removeprefix("reliability ")
    assert f"<title>reliability: {on_the_badge}</title>" in badge_svg(target)

    text = command(target, "forecast")[1]
    assert text.startswith(f"{target.name}: {document['verdict']['sentence']}")
    assert readiness_in(text) == outcome
    is_narrowed = "release" in situation.goals or "slice" in situation.goals
    figures = told(IN_A_FORECAST, text)
    assert figures <= shown if is_narrowed else figures == shown

    print_status(snapshot)
    text = capsys.readouterr().out
    assert re.search(rf"\n{target.name} +{state}  ", text)
    assert told(IN_THE_STATUS, text) == one_residual & set(IN_THE_STATUS)
    assert not told(ON_A_PAGE, text) & set(situation.withheld)
