import re

import numpy as np
import pytest

from estimation.data import FaultData
from monitor.assessment.results import Coefficient, ModelSummary, ResidualEstimate
from monitor.presentation.status import status_of
from monitor.web import report_html
from tests.monitor.web.examples import (
    MARKUP,
    changed,
    every_state,
    exact_times,
    simulated,
    undated,
    with_estimates,
)
from tests.monitor.web.reading import Page


def page_of(target):
    return Page(report_html(target))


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
        ("simulated/brand-new", "Faults every day", True),
        ("simulated/regression", "near release v3.3.0", True),
        ("simulated/busy", "Faults each week", True),
        ("bench.csv", "time units from the start", True),
    ],
)
def test_each_state_explains_itself(name, words, has_plots):
    page = page_of(named(name))
    assert words in page.text
    assert bool(page.of_class("plot")) == has_plots


def test_goals_and_advice_are_shown():
    target = simulated("converging")
    page, estimates = page_of(target), target.estimates
    sentences = [check.explanation for check in estimates.goals] + list(estimates.advice.sentences)
    assert all(sentence in page.text for sentence in sentences)
    assert page.of_class("goal")


@pytest.mark.parametrize(
    ("upper", "trusted", "words"),
    [(900, True, "About 777 faults left"), (900, False, "suggest 50 to 900"), (None, False, "50 or more")],
)
def test_only_a_trusted_residual_is_given_as_a_number(upper, trusted, words):
    left = ResidualEstimate(estimate=777, lower=50, upper=upper, trusted=trusted, reason="The reason.")
    page = page_of(with_estimates(simulated("brand-new"), residual=left))
    assert words in page.text
    assert "The reason." in page.text
    assert ("777" in page.text) == trusted == bool(page.of_class("progress"))


@pytest.mark.parametrize(("estimate", "explained"), [(1, True), (500, False)])
def test_a_forecast_above_the_faults_left_is_explained(estimate, explained):
    left = ResidualEstimate(estimate=estimate, lower=0, upper=900, trusted=True, reason="")
    text = page_of(with_estimates(simulated("busy"), residual=left)).text
    assert ("The forecast expects more" in text) == explained


def with_effect(**fields):
    effect = Coefficient(covariate=MARKUP, typical_change=2, **fields)
    fit = {"status": "converged", "limit": None, "aic": 1, "total": None, "residual": None, "reliability": {}}
    model = ModelSummary(
        family="pi", model="exp", covariates=(MARKUP,), cumulative=False, effects=(effect,), **fit
    )
    target = exact_times()
    charts = changed(target.estimates.charts, fitted=target.estimates.charts.fitted[:1])
    return page_of(with_estimates(target, models=(model,), charts=charts))


def test_an_effect_is_the_change_for_a_typical_rise_with_its_90_percent_range():
    # exp(2 * 0.1) = 1.221, and exp(2 * (0.1 ± 1.645 * 0.05)) = 1.036 and 1.440.
    assert f"{MARKUP} 2 more +22% +4% to +44%" in with_effect(coefficient=0.1, standard_error=0.05).text
    assert "over ×100 range unknown" in with_effect(coefficient=1e9, standard_error=None).text


def test_the_forecast_stands_where_no_model_could_be_fitted():
    target = simulated("quiet")
    page = page_of(with_estimates(target, models=(), charts=changed(target.estimates.charts, fitted=())))
    assert "No growth model could be fitted" in page.text
    assert page.of_class("fan-outer")


@pytest.mark.parametrize(
    ("url", "linked"), [("https://git.example/a/b", True), ("javascript:alert(1)", False)]
)
def test_only_a_web_address_becomes_a_link(url, linked):
    assert (url in page_of(changed(simulated("quiet"), url=url)).links) == linked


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
