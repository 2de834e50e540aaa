import re
from pathlib import Path

import numpy as np
import pytest

from estimation.data import FaultData
from estimation.models.names import GROUPS
from monitor.assessment.results import ResidualEstimate
from monitor.presentation.status import STATES, status_of
from monitor.presentation.verdict import Verdict
from monitor.series.observations import Import
from monitor.web.phrases import model_title, with_code
from tests.monitor.web.examples import (
    changed,
    effect,
    every_state,
    simulated,
    undated,
    with_estimates,
    with_facts,
)
from tests.monitor.web.reading import page_of, section


def named(name):
    return next(target for target in every_state() if target.name == name)


def test_every_page_opens_with_its_verdict_and_shows_no_raw_value():
    for target in every_state():
        said, text = status_of(target), page_of(target).text
        opening = text[: text.index(said.sentence)]
        assert len(opening) < 2 * len(target.name + said.label) + 60
        assert not re.search(r"\b(None|nan|inf)\b(?! of its)|\de[+-]\d", text)
        assert ("A simulated project" in text) == (target.kind == "simulated")


def test_a_report_refers_to_nothing_outside_itself():
    page = page_of(simulated("converging"))
    addresses = [one[key] for _, one in page.elements for key in ("href", "src") if key in one]
    assert addresses
    assert all(address.startswith(("data:", "#")) for address in addresses)


@pytest.mark.parametrize(
    ("name", "words", "has_plots"),
    [
        ("acme/syncing", "once the whole history is read", False),
        ("acme/stale", "GitHub refused the token.", False),
        ("acme/failed-fit", "ran out of memory", False),
        ("simulated/unlabelled", "'broken'", False),
        ("acme/behind", "UTC. GitHub refused the token.", True),
        ("simulated/brand-new", "Bugs every day", True),
        ("simulated/regression", "near release v3.3.0", True),
        ("simulated/busy", "Bugs each week", True),
        ("bench.csv", "time units from the start", True),
    ],
)
def test_each_state_explains_itself(name, words, has_plots):
    page = page_of(named(name))
    assert words in page.text
    assert bool(page.of_class("plot")) == has_plots


def test_goals_and_advice_are_shown():
    target = simulated("converging")
    page = page_of(target)
    sentences = [check.explanation for check in Verdict(target).goals] + Verdict(target).advice_sentences
    assert all(sentence in page.text for sentence in sentences)
    assert page.of_class("goal")


@pytest.mark.parametrize(
    ("upper", "trusted", "words"),
    [
        (900, True, "About 777 reports still to come"),
        (900, False, "suggest 50 to 900"),
        (None, False, "50 or more"),
    ],
)
def test_only_a_trusted_residual_is_given_as_a_number(upper, trusted, words):
    left = ResidualEstimate(estimate=777, lower=50, upper=upper, trusted=trusted, reason="The reason.")
    page = page_of(with_estimates(simulated("brand-new"), residual=left))
    assert words in page.text
    assert "The reason." in page.text
    assert ("777" in page.text) == trusted == bool(page.of_class("progress"))


@pytest.mark.parametrize(
    ("effects", "words"),
    [
        # exp(0.2) = 1.221, exp(0.04) = 1.041 and exp(0.365) = 1.441.
        (
            (effect(covariate="churn"),),
            "2 more lines changed a day, over the two weeks before +22% +4% to +44%",
        ),
        ((), "No effect was found"),
        (None, "too few data to look for an effect"),
    ],
)
def test_only_effects_that_hold_up_are_shown(effects, words):
    target = simulated("converging")
    assert target.estimates.best("pi").effects
    page = page_of(with_estimates(target, effects=effects))
    assert words in page.text
    assert len(page.of_class("effect")) == len(effects or ())


def test_the_best_fits_may_be_of_any_family():
    target = simulated("converging")
    phase = changed(target.estimates.best("nhpp"), family="phase", model="cph4")
    hazard = changed(target.estimates.best("pi"), family="hazard", model="cox_nb2", covariates=("churn",))
    page = page_of(with_estimates(target, models=(hazard, phase)))
    assert "Fit: Phase-type, 4 stages Fit: Negative binomial hazard with activity" in page.text
    assert "Phase-type, 4 stages cph4" in page.text


def test_every_model_has_a_title():
    assert [name for group in GROUPS.values() for name in group if model_title(name) == name] == []


def test_what_is_counted_names_the_labels_left_out_the_setting_and_imports():
    floods = Import(since=0, days=2, faults=300), Import(since=9, days=1, faults=80, bot="fuzzer[bot]")
    target = with_facts(simulated("relabelled"), imports=floods)
    counting, text = target.assessment.facts.counting, section(target, "counting").text
    assert f"{counting.faults} of {counting.issues} issues count as bugs" in text
    assert f"By label bug {counting.faults} Labels left out" in text
    assert all(f"{one.name} {one.issues}" in text for one in counting.left_out)
    assert 'bugs: {labels: ["bug", "problem"]}' in text
    assert f"An import brought 300 bugs in the 2 days from {target.assessment.facts.start}" in text
    assert "A flood from the bot fuzzer[bot] brought 80 bugs on" in text


@pytest.mark.parametrize(
    ("sentence", "html"),
    [
        ("Set bugs.every_issue.", "Set <code>bugs.every_issue</code>."),
        ("Give --max-age, not a--b.", "Give <code>--max-age</code>, not a--b."),
        ("As in bugs: {labels: [<b>]}. <i>", "As in <code>bugs: {labels: [&lt;b&gt;]}</code>. &lt;i&gt;"),
        ("It has bugs. Fix them.", "It has bugs. Fix them."),
    ],
)
def test_settings_in_a_sentence_are_set_as_code(sentence, html):
    assert with_code(sentence) == html


def test_ci_is_given_by_workflow_and_folded_away_unless_it_fails():
    failing, passing = (section(simulated(name), "ci") for name in ("regression", "engine"))
    [workflow] = simulated("regression").assessment.facts.ci.workflows
    assert f"Median time CI {workflow.runs} {workflow.success_ratio:.0%}" in failing.text
    assert ["open" in page.elements[0][1] for page in (failing, passing)] == [True, False]


def test_every_link_within_a_page_leads_to_one_section():
    for target in every_state():
        page = page_of(target)
        ids = [one["id"] for _, one in page.elements if "id" in one]
        assert len(ids) == len(set(ids))
        assert {link[1:] for link in page.links if link.startswith("#")} <= set(ids)
        # An alert's link may be followed after the alarm has ended.
        assert "alarm" in ids or not target.estimates


def test_the_manual_explains_every_state():
    manual = (Path(__file__).parents[3] / "docs" / "concepts.md").read_text("utf-8")
    assert [state for state in STATES if f"| {state} |" not in manual] == []


def test_the_forecast_stands_where_no_model_could_be_fitted():
    target = simulated("quiet")
    page = page_of(with_estimates(target, models=(), fitted=()))
    assert "No growth model could be fitted" in page.text
    assert page.of_class("fan-outer")


@pytest.mark.parametrize(
    ("url", "linked"), [("https://git.example/a/b", True), ("javascript:alert(1)", False)]
)
def test_only_a_web_address_becomes_a_link(url, linked):
    assert (url in page_of(changed(simulated("quiet"), kind="github", url=url)).links) == linked


@pytest.mark.parametrize(
    ("time", "faults", "at_end", "horizon"),
    [
        ([1], [1], [0], 7),
        ([5], [0], [1], 1e-6),
        ([3, 3, 3], [0, 0, 0], [1, 1, 1], 3000),
        ([1, 2, 30], [10**6, 0, 10**5], [0, 0, 0], 1),
        ([1e-4, 2e-4, 9e-4], [0, 0, 0], [1, 1, 1], 1e-5),
    ],
)
def test_tiny_and_extreme_files_are_drawn(time, faults, at_end, horizon):
    page = page_of(undated(FaultData(np.array(time, float), np.array(faults), np.array(at_end)), [horizon]))
    paths = [one["d"] for tag, one in page.elements if tag == "path"]
    assert len(page.of_class("bar")) > 1
    assert not re.search("nan|inf", "".join(paths))
