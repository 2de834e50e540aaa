"""What someone on call does with the pages: pasting what they offer, in a real browser where it shows."""

from dataclasses import replace

import pytest
from selenium.webdriver.common.by import By

from monitor.presentation.gate import decide
from monitor.presentation.snippets import snippet, suitable_goals
from monitor.presentation.verdict import Verdict
from monitor.settings import Flags, OrgTarget, load_settings
from monitor.web.phrases import limit_title
from tests.monitor.assessment.test_next_release import with_a_candidate
from tests.monitor.trackers import assessed, stream, tracker, with_lines
from tests.monitor.web.chromium import emulate
from tests.monitor.web.examples import simulated, with_estimates
from tests.monitor.web.reading import page_of
from tests.programs import needs

in_a_browser = needs("chromium", "chromedriver")


@pytest.mark.parametrize(
    ("history", "key"),
    [
        (with_a_candidate, "max_blockers"),
        (with_lines, "max_residual"),
        (lambda: tracker(stream(3), stream(0.03, labels=["bug", "critical"], seed=2)), "slice"),
        (lambda: tracker(stream(0.1)), "min_reliability"),
    ],
)
def test_the_goal_that_is_offered_loads_keeps_the_other_settings_and_is_met(history, key, tmp_path):
    options = OrgTarget(org="acme", exclude=("old-*",), bugs={"exclude_authors": ["*[bot]"]})
    target, file = replace(assessed(history()), options=options), tmp_path / "ours.yaml"
    goals = suitable_goals(Verdict(target))
    offered = snippet(target, file, goals=goals)
    file.write_text(offered.yaml)
    (loaded,) = load_settings(Flags(config=file)).targets
    assert (key in goals, loaded.repo, loaded.bugs) == (True, "acme/widget", options.bugs)
    assert ("ours.yaml" in offered.where, "reload" in offered.then) == (True, True)
    assert decide(assessed(history(), goals=loaded.goals)).outcome == "met"


@in_a_browser
def test_find_keeps_the_state_filter(browser, site):
    site.show(simulated("busy"), simulated("regression"))
    browser.get(f"{site.url}?level=alarm")
    browser.find_element(By.NAME, "q").send_keys("simulated\n")
    assert "q=simulated" in browser.current_url
    assert [one.text for one in browser.find_elements(By.CSS_SELECTOR, "tbody th a")] == [
        "simulated/regression"
    ]


@in_a_browser
def test_a_phone_shows_what_is_still_open_and_the_badges_link_leads_to_its_markdown(browser, site):
    site.show(simulated("engine"), external_url="https://relmon.example")
    emulate(browser, 360)
    browser.get(f"{site.url}repos/simulated/engine")
    assert all(one.is_displayed() for one in browser.find_elements(By.CSS_SELECTOR, ".components .open")[:3])
    browser.find_element(By.LINK_TEXT, "Badge").click()
    assert browser.find_element(By.CSS_SELECTOR, "#badge pre").text == (
        "[![reliability](https://relmon.example/badge/simulated/engine.svg)]"
        "(https://relmon.example/repos/simulated/engine)"
    )


@in_a_browser
def test_the_models_stay_in_order_across_the_fold(browser, site):
    site.show(simulated("busy"))
    browser.get(f"{site.url}repos/simulated/busy")
    cells = browser.find_elements(By.CSS_SELECTOR, ".ranking tbody td:nth-of-type(2)")
    scores = [float(one.get_attribute("textContent").split()[0].replace(",", "")) for one in cells]
    assert (len(scores) > 10, scores) == (True, sorted(scores))


def test_the_table_of_releases_has_all_that_the_latest_is_compared_with():
    releases = {f"v2.{minor}.0": 45 * minor for minor in range(9)}
    streams = (stream(1, day, day + 45, seed=day, version=tag) for tag, day in releases.items())
    latest, *others = assessed(tracker(*streams, releases=releases)).estimates.lines
    assert len(latest.rate_factor.lines) >= 5
    assert set(latest.rate_factor.lines) <= {one.line for one in others}


def test_no_page_expects_a_fraction_of_a_fault_or_speaks_of_omega():
    quiet = simulated("quiet")
    models = tuple(one.model_copy(update={"limit": "omega above 100 n"}) for one in quiet.estimates.models)
    text = page_of(with_estimates(quiet, models=models)).text
    assert ("expect at most 1 in the next 7 days" in text, "about 0." in text, "omega" in text) == (
        True,
        False,
        False,
    )
    assert limit_title("hpp, shape → ∞") == "here the same as Constant rate"


def test_a_goal_is_drawn_only_against_its_own_subjects_curve():
    assert simulated("engine").options.goals.slice
    assert (
        page_of(simulated("engine")).of_class("goal"),
        bool(page_of(simulated("quiet")).of_class("goal")),
    ) == ([], True)
