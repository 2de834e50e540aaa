"""An alarm as the person on call meets it."""

import html
import re
from dataclasses import replace
from datetime import timedelta

import pytest

from monitor.presentation.status import status_of
from monitor.presentation.verdict import Verdict
from monitor.settings.loader import Flags, load_settings
from monitor.targets.privacy import without_private_titles
from monitor.web.views import report_html
from tests.monitor.histories import at
from tests.monitor.scrapes import scrape_of
from tests.monitor.trackers import END, assessed, at_once, stream, tracker

GOALS = {"min_reliability": 1e-9, "horizon": "1d"}
USUAL = [
    stream(0.3, labels=["bug", f"area/{name}"], seed=seed) for seed, name in enumerate(("ui", "db", "api"))
]
BOT = {"author": "fuzzer[bot]", "is_bot": True}


def wave(rate, start, end=END, **fields):
    return stream(rate, start, end, ["bug", "area/db"], seed=int(start), **fields)


def snippet_on(target):
    return html.unescape(re.search(r"<pre>(.*?)</pre>", report_html(target), re.S)[1])


def test_the_cards_snippet_loads_keeps_the_other_settings_and_moves_everything_on(tmp_path):
    one = tracker(*USUAL, wave(4, 385))
    options = {
        "goals": GOALS,
        "window": {"last": "90d"},
        "alarm": {"sensitivity": "low", "handled": ["2020-01-01"]},
    }
    before = assessed(one, **options)
    assert (status_of(before).level, Verdict(before).outcome) == ("alarm", "cannot_tell")
    (tmp_path / "relmon.yaml").write_text(snippet_on(before))
    pasted = load_settings(Flags(config=tmp_path / "relmon.yaml")).targets[0]
    assert (pasted.repo, pasted.goals, pasted.window) == (
        before.name,
        before.options.goals,
        before.options.window,
    )
    assert (pasted.alarm.sensitivity, str(pasted.alarm.handled[0])) == ("low", "2020-01-01")
    after = assessed(one, goals=GOALS, alarm=pasted.alarm)
    assert (status_of(after).level != "alarm", Verdict(after).outcome) == (True, "met")
    scrape, page = scrape_of(after), report_html(after)
    assert scrape.value("relmon_reliability_drop") == scrape.value("relmon_slice_drop", slice="db") == 0
    assert all(words in page for words in (f"The alarm in <bdi>{after.name}", "A handled alarm", "Report "))


@pytest.mark.parametrize(("days", "is_handled"), [(-3, True), (3, True), (-8, False), (8, False)])
def test_the_first_day_may_move_a_little(days, is_handled):
    one = tracker(stream(1), stream(8, 385, seed=2))
    (day,) = assessed(one).assessment.drop.to_handle
    assert (
        assessed(one, alarm={"handled": [day + timedelta(days)]}).assessment.drop.episode.handled
        == is_handled
    )


def test_a_further_rise_is_a_new_alarm_which_can_be_handled_in_turn():
    one = tracker(stream(1), stream(4, 375, seed=2), stream(14, 395, seed=3))
    first, second = assessed(one).assessment.drop.to_handle
    again = assessed(one, alarm={"handled": [first]})
    assert (status_of(again).level, again.assessment.drop.to_handle) == ("alarm", (second,))
    assert second == at(395).date()
    assert Verdict(assessed(one, alarm={"handled": [first, second]})).drop is None


def test_the_card_lists_what_matters_first_and_says_what_happened_since():
    marked = [
        *at_once(1, 391.1, ["bug", "area/db"], reactions=9, closed_at=at(399)),
        *at_once(1, 391.2, ["regression", "area/db"]),
    ]
    target = assessed(tracker(*USUAL, wave(6, 390), marked, releases={"v1.0.0": 389, "v1.0.1": 398}))
    drop, page = target.assessment.drop, report_html(target)
    assert [(one.is_regression, one.reactions, one.is_closed) for one in drop.reports[:3]] == [
        (True, 0, False),
        (False, 9, True),
        (False, 0, False),
    ]
    assert (drop.episode.after_release, [one.name for one in drop.released_since]) == ("v1.0.0", ["v1.0.1"])
    assert all(words in page for words in (">closed<", "9 reactions", f"Only 25 of {drop.reports_in_all} "))
    assert "Component <strong><bdi>db" in report_html(replace(target, stale=True))


def test_an_alarm_that_has_ended_keeps_its_suspect_and_its_reports_but_no_private_titles():
    target = assessed(tracker(*USUAL, wave(5, 340, 350)))
    past = target.assessment.past_drop
    assert (target.assessment.drop, [one.name for one in past.suspects]) == (None, ["db"])
    assert all(335 < one.time < 355 for one in past.reports)
    assert past.reports[0].title in report_html(target)
    assert past.reports[0].title not in report_html(without_private_titles(replace(target, is_private=True)))
    assert assessed(tracker(*USUAL, wave(5, 200, 210))).assessment.past_drop is None


@pytest.mark.parametrize("bots_labels", [["bug"], ["bug", "area/ui"]])
def test_a_bots_flood_hides_no_regression(bots_labels):
    flood = stream(12, 395, labels=bots_labels, **BOT)
    assert status_of(assessed(tracker(*USUAL, flood))).label == "bot flood"
    target = assessed(tracker(*USUAL, flood, wave(4, 393)))
    assert (status_of(target).level, [one.name for one in target.assessment.drop.suspects]) == (
        "alarm",
        ["db", "fuzzer[bot]"],
    )


def test_a_handled_flood_hides_no_later_regression():
    flood = stream(20, 380, **BOT)
    handled = {"handled": assessed(tracker(*USUAL, flood)).assessment.drop.to_handle}
    assert Verdict(assessed(tracker(*USUAL, flood), alarm=handled)).drop is None
    assert status_of(assessed(tracker(*USUAL, flood, wave(4, 393)), alarm=handled)).level == "alarm"


@pytest.mark.parametrize("tags", ["v1.{}.0", "v1.0.{}"])
@pytest.mark.parametrize(("last", "is_alarmed"), [(5, False), (20, True)])
def test_only_a_release_that_brings_more_than_earlier_ones_raises_the_alarm(tags, last, is_alarmed):
    days = [40, 110, 180, 250, 320, 390]
    bumps = [wave(last if day == 390 else 5, day, min(day + 14, END)) for day in days]
    releases = {tags.format(number): day for number, day in enumerate([1, *days])}
    assert bool(assessed(tracker(*USUAL, *bumps, releases=releases)).assessment.drop) == is_alarmed
