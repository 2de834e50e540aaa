from urllib.parse import unquote

import pytest

from monitor.formatting import amount, chance, residual_range
from monitor.web.fleet import PAGE_ROWS
from tests.monitor.web.examples import (
    FAILING,
    READ,
    bare,
    changed,
    doubted,
    simulated,
    with_estimates,
    with_facts,
)
from tests.monitor.web.reading import Page


def names(page):
    return [unquote(link.removeprefix("./repos/")) for link in page.links if link.startswith("./repos/")]


def calm(name):
    steady = with_estimates(simulated("busy"), trend="steady", alarms=())
    return changed(with_facts(steady, ci=None), name=name)


def test_what_needs_attention_comes_first(site):
    broken_ci = changed(simulated("busy").assessment.facts.ci, failure_streaks={"CI": 4})
    expected = [
        simulated("regression"),
        changed(calm("z/stale"), stale=True),
        bare("y/syncing"),
        changed(calm("x/no-commits"), sources={"issues": READ, "commits": FAILING}),
        with_facts(calm("w/red"), ci=broken_ci),
        calm("a/fine"),
        calm("B/fine"),
    ]
    site.show(*reversed(expected))
    page = Page(site.get("").text)
    assert names(page) == [target.name for target in expected]
    assert "cannot read commits" in page.text
    assert "last 4 failed" in page.text


def test_following_next_lists_each_match_of_a_thousand_once(site):
    fleet = [calm(f"acme/{'api' if number % 4 == 0 else 'web'}-{number:04}") for number in range(1000)]
    site.show(*fleet, bare("acme/api-new"))
    seen, path = [], "?q=API+acme&level=ok"
    while path:
        page = Page(site.get(path).text)
        assert len(names(page)) <= PAGE_ROWS
        seen += names(page)
        path = next((one["href"] for _, one in page.elements if one.get("rel") == "next"), None)
    assert seen == [target.name for target in fleet[::4]]


@pytest.mark.parametrize(
    "query", ["page=0", "page=-1", "page=x", "page=²", "page=99999999999", "level=x", "q"]
)
def test_an_odd_query_still_gives_the_table(site, query):
    site.show(calm("acme/one"))
    assert names(Page(site.get(f"?{query}").text)) == ["acme/one"]


def test_an_empty_table_says_why(site):
    site.show()
    assert "Nothing is watched yet" in site.get("").text
    site.show(calm("acme/one"))
    assert "0 of 1 match" in site.get("?q=two").text


def test_the_daemons_own_troubles_are_shown(site):
    site.show(calm("acme/one"))
    assert not Page(site.get("").text).of_class("notice")
    site.show(calm("acme/one"), settings_refusal="A typo.", push_ok=False, fits_pending=3)
    text = Page(site.get("").text).text
    assert all(words in text for words in ("settings were refused", "Pushgateway failed", "3 fits waiting"))


def test_a_row_has_severe_reliability_the_latest_line_and_where_an_alarm_points(site):
    estimates = simulated("engine").estimates
    left = estimates.latest_line.residual
    site.show(simulated("engine"), simulated("regression"))
    text = Page(site.get("").text).text
    severe = f"in 7 days under 1% {chance(estimates.severe.outlook.reliability)}"
    assert f"{severe} {amount(left.estimate)} {residual_range(left)} on 5.1" in text
    assert "goal met" in text
    assert "reliability dropped component storage" in text


def test_a_doubted_row_gives_the_cause_in_place_of_figures(site):
    site.show(doubted(simulated("engine")))
    text = Page(site.get("").text).text
    assert "cannot tell Counts in doubt. The cause." in text
    assert "7 days" not in text
