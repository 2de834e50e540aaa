"""Can we ship? The release that is not out yet, and a patch, with no goal."""

from dataclasses import replace

import pytest

from connectors.records import Issue, Release
from connectors.versions.excerpt import body_excerpt
from monitor.presentation.gate import decide, has_a_question
from monitor.presentation.json_views import target_document
from monitor.presentation.status import status_of
from monitor.targets.privacy import without_private_titles
from tests.monitor.histories import at
from tests.monitor.scrapes import scrape_of
from tests.monitor.trackers import END, assessed, tracker
from tests.monitor.web.reading import first_screen, section

RELEASES = {f"v1.{minor}.{patch}": 100 * minor + 30 * patch for minor in range(4) for patch in range(3)}
LATEST_PATCH = {"v1.3.3": END - 6}


def report(day, version, *labels, is_open=True, **fields):
    excerpt = body_excerpt(f"### Version\n\n{version}") if version else ()
    closed = None if is_open else at(day + 0.1)
    return Issue(0, at(day), closed, ("bug", *labels), excerpt=excerpt, **fields)


def project(*more, releases=None):
    """A closed report every three days, on the newest patch."""
    releases = RELEASES | (releases or {})
    out = {day: tag for tag, day in releases.items() if "rc" not in tag}
    usual = [
        report(day + 0.5, out[max(one for one in out if one <= day)], is_open=False)
        for day in range(0, 400, 3)
    ]
    return tracker(usual, more, releases=releases)


def with_a_candidate(*more):
    one = project(report(290, "1.3.0-rc1", "release-blocker", is_open=False), *more)
    return replace(one, releases=(*one.releases, Release("v1.4.0-rc1", "", at(370), prerelease=True)))


def gate(history, release="next", **options):
    return decide(assessed(history, goals={"release": release, **options.pop("goals", {})}, **options))


@pytest.mark.parametrize(
    ("issue", "blocks"),
    [
        (report(380, None, "release-blocker"), True),
        (replace(report(380, None), labels=("release-blocker",)), True),
        (report(380, "1.4.0-rc1", "critical"), True),
        (report(380, "nightly", "regression"), True),
        (report(380, "1.3.2", "regression", milestone="1.4"), True),
        (report(295, "1.5.0-rc1", "critical"), True),
        (report(380, "1.4.0-rc1"), False),
        (report(150, "1.1.0", "critical"), False),
        (report(380, "1.3.2", "critical", milestone="Backlog"), False),
        (report(380, "1.4.0-rc1", "release-blocker", is_open=False), False),
        (report(380, "1.4.0-rc1", "release-blocker", "duplicate"), False),
    ],
)
def test_the_next_release_is_stopped_by_each_kind_of_blocker_and_no_other_issue(issue, blocks):
    target = assessed(with_a_candidate(issue), goals={"release": "next"})
    assert decide(target).outcome == ("not_met" if blocks else "met")
    assert scrape_of(target).value("relmon_blockers_open") == blocks
    assert scrape_of(target).value("relmon_next_release_ready") == (not blocks)


def test_it_goes_by_its_number_too_and_lists_blockers_by_number_and_title():
    history = with_a_candidate(report(380, "1.4.0-rc1", "release-blocker"), report(381, "1.4.0-rc1"))
    (blocker,) = (one for one in history.issues if one.created_at == at(380))
    decision = gate(history, "v1.4")
    assert decision == gate(history, "next")
    assert decision.bullets()[:2] == ["- 1.4 has 1 open blocker.", f"  - #{blocker.number} {blocker.title}"]
    assert "1.4 has had 2 reports so far, of which 2 are open. Before they came out, 1.3 had 1" in " ".join(
        decision.background
    )
    assert any("cannot tell how many faults are left in the code" in one for one in decision.reasons)


def test_a_goal_for_blockers_takes_the_place_of_the_check_that_needs_none():
    history = with_a_candidate(*[report(380, None, "release-blocker")] * 2)
    assert [gate(history, goals={"max_blockers": most}).outcome for most in (1, 2)] == ["not_met", "met"]


def test_a_released_goal_keeps_its_outcome_and_lists_the_blockers():
    decision = gate(
        with_a_candidate(report(380, None, "release-blocker")), "latest", goals={"max_residual": 900}
    )
    assert (decision.outcome, len(decision.issues[decision.reasons[-1]])) == ("met", 1)


def test_with_nothing_that_could_mark_a_blocker_it_cannot_tell_until_the_label_is_named():
    history = project(report(380, None, "ship-stopper-x", is_open=False))
    decision = gate(history)
    assert (decision.outcome, "blockers.labels" in decision.reasons[0]) == ("cannot_tell", True)
    assert scrape_of(assessed(history)).value("relmon_blockers_open") is None
    assert gate(history, blockers={"labels": ["ship-stopper-*"]}).outcome == "met"


def test_a_page_about_the_next_release_still_compares_the_latest():
    assert "Is 1.3 worse than" in first_screen(assessed(with_a_candidate(), goals={"release": "next"}))


def test_a_goal_on_reports_is_not_met_for_a_release_that_is_not_out():
    decision = gate(with_a_candidate(), goals={"max_residual": 10_000})
    assert (decision.outcome, "once a release is out" in decision.reasons[0]) == ("cannot_tell", True)


def test_the_page_leads_with_it_with_no_settings_and_the_state_stays():
    target = assessed(with_a_candidate(report(380, "1.4.0-rc1", "release-blocker", reactions=7)))
    assert "Is it ready? 1.4 is not ready" in first_screen(target)
    assert "release-blocker, 7 reactions" in section(target, "next").text
    assert (status_of(target).label, has_a_question(target)) == ("steady", False)
    assert "Report " not in str(target_document(without_private_titles(replace(target, is_private=True))))


def duplicates(count):
    return [
        report(END - 5 + day / 2, "1.3.3", is_open=False, state_reason="duplicate") for day in range(count)
    ]


@pytest.mark.parametrize(
    ("more", "outcome"),
    [
        ([], "met"),
        ([report(END - 5, "1.3.3", "regression")], "not_met"),
        ([report(END - 5, "1.3.3", "critical")], "not_met"),
        ([report(END - 5, "1.3.3", "regression", is_open=False)], "met"),
        ([report(END - 5, "1.3.2", "regression")], "met"),
        (duplicates(8), "not_met"),
    ],
    ids=["calm", "a regression", "a severe bug", "a mended one", "another patch's", "duplicates"],
)
def test_a_patch_fails_on_what_is_open_or_on_too_many_reports(more, outcome):
    history = project(*more, releases=LATEST_PATCH)
    target = assessed(history)
    assert gate(history, "1.3.3").outcome == outcome
    assert scrape_of(target).value("relmon_patch_suspect", patch="1.3.3") == (outcome == "not_met")
    assert (status_of(target).label == "patch suspect") == (outcome == "not_met")


def test_a_patchs_regressions_come_by_reactions_and_duplicates():
    quiet, loud = report(END - 4, "1.3.3", "regression"), report(END - 5, "1.3.3", "regression", reactions=9)
    target = assessed(project(quiet, loud, releases=LATEST_PATCH))
    assert [one.reactions for one in target.assessment.facts.patches[0].serious] == [9, 0]
    assert scrape_of(target).value("relmon_release_regressions_open", line="1.3") == 2
    assert "What broke? Patch 1.3.3" in first_screen(target)


def test_with_a_goal_a_patch_is_judged_as_its_line_and_says_so():
    history = project(report(END - 5, "1.3.3", "regression"), releases=LATEST_PATCH)
    decision = gate(history, "1.3.3", goals={"max_residual": 900})
    assert (decision.outcome, "judged as its release series, 1.3" in decision.reasons[1]) == ("met", True)


def test_silence_is_no_good_news_for_a_patch_of_today_or_one_that_reports_do_not_name():
    assert gate(project(releases={"v1.3.3": END - 0.3}), "1.3.3").outcome == "cannot_tell"
    history = project(releases=LATEST_PATCH)
    vague = tuple(replace(one, excerpt=(one.excerpt[0].rpartition(".")[0],)) for one in history.issues)
    decision = gate(replace(history, issues=vague), "1.3.3")
    assert (decision.outcome, "exact version" in decision.reasons[0]) == ("cannot_tell", True)
