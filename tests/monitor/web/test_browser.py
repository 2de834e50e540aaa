import re
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

import pytest
from selenium.webdriver.common.by import By

from monitor.web import report_html
from monitor.web.links import Links
from tests.monitor.web.chromium import emulate
from tests.monitor.web.examples import (
    FAILING,
    HOME,
    MARKUP,
    bare,
    changed,
    doubted,
    every_state,
    flooded_by,
    simulated,
    with_drop,
    with_markup,
    with_markup_in_a_label,
)
from tests.programs import needs, wait_for

pytestmark = needs("chromium", "chromedriver")

LAYOUT_PROBLEMS = Path(__file__).with_name("layout.js").read_text()
ODD_NAMES = (
    "a b/c d",
    "größe/日本語 🐛",
    "50% ?x=1&y#z+",
    "a%2Fb",
    "..",
    "a/../b",
    "/a//b/",
    "a\\b",
    "x.svg",
)


def text_of(browser, selector="body"):
    return browser.execute_script("return document.querySelector(arguments[0]).textContent", selector)


def assert_inert(browser):
    """The policy would stop a script anyway, so this looks for the elements, and for anything it stopped."""
    assert not browser.find_elements(By.CSS_SELECTOR, "script, main img")
    assert not [entry for entry in browser.get_log("browser") if "404" not in entry["message"]]


def test_markup_stays_text_wherever_it_comes_from(browser, site, tmp_path):
    site.show(with_markup())
    report = tmp_path / "report.html"
    report.write_text(report_html(with_markup()), "utf-8")
    places = {
        "#alarm": ("Suspect", "Slice", "Title", "release"),
        "#components": ("storage",),
        "#counting": ("by_label", "by_type", "left_out", "Setting", "Tags", "Note"),
        "#ci": ("Workflow",),
        ".answers": ("Suspect",),
        "body": ("Error", "Covariate"),
    }
    for address in (site.url + Links(0).page(MARKUP), report.as_uri()):
        browser.get(address)
        assert_inert(browser)
        assert text_of(browser, "h1") == MARKUP
        assert browser.title.startswith(MARKUP)
        assert f"Release {MARKUP} came" in text_of(browser, ".verdict")
        assert f"{MARKUP} failed its last 3 runs" in text_of(browser, "#ci")
        assert MARKUP in text_of(browser, "#components code")
        assert "<script>" in [one.text for one in browser.find_elements(By.CSS_SELECTOR, "svg text")]
        assert "src=x>" in text_of(browser, "#lines svg .caption")
        assert "3.3<img src=x>" in browser.find_element(By.CSS_SELECTOR, "#lines .plot").get_attribute(
            "aria-label"
        )
        for selector, openings in places.items():
            text = text_of(browser, selector)
            assert [one for one in openings if f"{one} {MARKUP}" not in text] == []


def test_a_reports_key_and_a_search_stay_within_their_part_of_the_address(browser, site):
    site.show(with_markup())
    browser.get(site.url + Links(0).page(MARKUP) + "#alarm")
    links = browser.find_elements(By.CSS_SELECTOR, "#alarm a")
    assert all(link.is_displayed() for link in links)
    report, search = (urlsplit(link.get_property("href")) for link in links)
    folder, _, key = report.geturl().rpartition("/")
    assert (folder, unquote(key), report.query) == (f"{HOME}/issues", f"../{MARKUP}", "")
    assert (parse_qs(search.query), search.fragment) == ({"q": [f"label:{MARKUP}#&q="]}, "")


def test_markup_in_a_bots_name_and_a_doubt_stays_text(browser, site):
    site.show(doubted(flooded_by(MARKUP), cause=f"Cause {MARKUP}", remedy=f"Remedy {MARKUP}"))
    for path, words in (
        ("", (f"Cause {MARKUP}", MARKUP[:40])),
        ("repos/acme/flooded", (f"Bot {MARKUP}", f"{MARKUP} has filed", f"Cause {MARKUP} Remedy {MARKUP}")),
    ):
        browser.get(site.url + path)
        assert_inert(browser)
        assert all(one in text_of(browser) for one in words)


def test_the_three_answers_are_on_the_first_screen(browser, site):
    site.show(simulated("engine"), simulated("regression"))
    lowest = "return [...document.querySelectorAll(arguments[0])].pop().getBoundingClientRect().bottom"
    for name in ("engine", "regression"):
        browser.get(f"{site.url}repos/simulated/{name}")
        for width, height, last in ((1280, 720, ".figures"), (375, 812, ".short")):
            emulate(browser, width, height=height)
            assert browser.execute_script(lowest, last) <= height


def test_markup_in_a_label_a_search_and_an_address_stays_text(browser, site):
    site.show(with_markup(), with_markup_in_a_label())
    for path, words in (
        ("", MARKUP),
        ("", "<script>alert(1)</script>"),
        ("repos/acme/labels", "<script>alert(1)</script>"),
        (Links(0).page(f"no {MARKUP}"), f"no {MARKUP}"),
    ):
        browser.get(site.url + path)
        assert_inert(browser)
        assert words in text_of(browser)
    browser.get(site.url)
    browser.find_element(By.NAME, "q").send_keys(MARKUP + "\n")
    wait_for(lambda: "?q=" in browser.current_url)
    assert_inert(browser)
    assert browser.find_element(By.NAME, "q").get_attribute("value") == MARKUP
    assert "1 of 2 match" in text_of(browser)


def test_links_reach_any_name_from_behind_a_prefix(browser, site):
    def links(selector):
        return [one.get_attribute("href") for one in browser.find_elements(By.CSS_SELECTOR, selector)]

    site.show(*(bare(name, FAILING) for name in ODD_NAMES))
    browser.get(site.url)
    reached = []
    for address in links("tbody a"):
        browser.get(address)
        reached.append(text_of(browser, "h1"))
        home, document, badge = (link.removeprefix(site.url) for link in links("nav a"))
        assert home == ""
        assert site.get(document).json()["name"] == reached[-1]
        assert site.get(badge).status_code == 200
    assert sorted(reached) == sorted(ODD_NAMES)


def test_every_page_fits_a_phone_a_tablet_and_a_desktop(browser, site):
    site.show(*every_state())
    problems = []
    for path in ("", "nowhere", *(Links(0).page(one.name) for one in every_state())):
        # A syncing page reloads itself, which would cut the measuring short.
        if "Refresh" in site.get(path, "HEAD").headers:
            continue
        browser.get(site.url + path)
        for width in (320, 768, 1000, 1280):
            emulate(browser, width)
            problems += [(path, width, problem) for problem in browser.execute_script(LAYOUT_PROBLEMS)]
    assert not problems, "\n".join(map(str, problems))


def luminance(colour):
    parts = [float(part) for part in re.findall(r"[\d.]+", colour)[:3]]
    red, green, blue = (
        part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4
        for part in (parts if colour.startswith("color(") else [part / 255 for part in parts])
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_has_the_contrast_that_wcag_asks_for(browser, site, scheme):
    colours = """
        const fill = one => getComputedStyle(one).backgroundColor;
        const behind = one => fill(one) == "rgba(0, 0, 0, 0)" ? behind(one.parentElement) : fill(one);
        const texts = "h1, p, a, th, td, dd, small, button, .pill, .toned, code, text";
        return [...document.querySelectorAll(texts)].map(
            one => [getComputedStyle(one)[one.tagName == "text" ? "fill" : "color"], behind(one)]);
    """
    site.show(simulated("converging"), simulated("regression"), simulated("unlabelled"))
    emulate(browser, 1280, scheme)
    for path in ("", "repos/simulated/converging", "repos/simulated/regression"):
        browser.get(site.url + path)
        for ink, paper in set(map(tuple, browser.execute_script(colours))):
            dark, light = sorted((luminance(ink), luminance(paper)))
            assert (light + 0.05) / (dark + 0.05) >= 4.5, (ink, paper)
        background = browser.find_element(By.TAG_NAME, "body").value_of_css_property("background-color")
        assert (luminance(background) < 0.1) == (scheme == "dark")


def test_the_alarms_card_stays_when_it_is_handled_stale_or_over(browser, site):
    target = simulated("regression")
    episode = target.assessment.drop.episode
    ended = changed(target.assessment.drop, episode=changed(episode, until=episode.raised + 5))
    states = {
        "alarm.handled, so": with_drop(target, episode=changed(episode, handled=True), to_handle=()),
        "may have ended since": changed(target, stale=True),
        "The last alarm": changed(target, assessment=changed(target.assessment, drop=None, past_drop=ended)),
    }
    emulate(browser, 380)
    for words, state in states.items():
        site.show(state)
        browser.get(f"{site.url}repos/{target.name}")
        browser.execute_script("document.querySelector('#last-alarm')?.setAttribute('open', '')")
        card = browser.find_element(By.CSS_SELECTOR, "#last-alarm, #alarm").text
        assert all(one in card for one in (words, target.name, "storage", "Only 25 of"))
        assert "What to do" not in card
        assert not browser.execute_script(LAYOUT_PROBLEMS)
