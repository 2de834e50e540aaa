"""The alarm, the release lines and the components."""

from urllib.parse import quote

import pytest

from monitor.assessment.summaries import cannot_tell
from monitor.formatting import amount, residual_range
from monitor.presentation.verdict import Verdict
from monitor.targets.privacy import without_private_titles
from tests.monitor.web.examples import (
    HOME,
    changed,
    doubted,
    flooded_by,
    on_github,
    simulated,
    with_estimates,
    with_facts,
    with_line,
)
from tests.monitor.web.reading import first_screen, page_of, section


def test_the_alarm_gives_its_figures_and_links_each_report_and_the_search():
    target = on_github(simulated("regression"))
    drop, alarm = target.assessment.drop, section(target, "alarm")
    assert f"Since {drop.began_at.date()}" in alarm.text
    assert f"{drop.episode.observed} against {amount(drop.episode.expected)} expected" in alarm.text
    assert f"Component storage {drop.suspects[0].observed}" in alarm.text
    assert all(f"#{one.key} {one.title}" in alarm.text for one in drop.reports)
    assert "runbook" in [one.get("id") for _, one in alarm.elements]
    reports = [f"{HOME}/issues/{one.key}" for one in drop.reports]
    assert alarm.links == [*reports, f"{HOME}/issues?q={quote(drop.search, safe='')}"]


def test_only_reports_on_github_are_links():
    alarm = section(changed(simulated("regression"), kind="file", url=HOME), "alarm")
    assert "in storage" in alarm.text
    assert alarm.links == []


def test_the_alarm_outlasts_a_failed_fit():
    target = simulated("regression")
    failed = changed(target, assessment=changed(target.assessment, estimates=None, fit_error="no memory"))
    assert f"#{target.assessment.drop.reports[0].key}" in section(failed, "alarm").text
    assert section(target, "alarm").text.startswith(section(failed, "alarm").text)
    assert "the fit failed: no memory" in first_screen(failed)


def test_a_private_repository_says_how_to_get_its_titles():
    private = on_github(simulated("regression"), is_private=True)
    signed_in, hidden = section(private, "alarm"), section(without_private_titles(private), "alarm")
    assert "web.config_file" in hidden.text and "(simulated)" not in hidden.text
    assert "web.config_file" not in signed_in.text
    assert hidden.links == signed_in.links


def test_a_bots_flood_is_called_that():
    target = flooded_by("fuzzer[bot]")
    assert "What broke? A bot's flood fuzzer[bot] has filed" in first_screen(target)
    assert "The reports: bot fuzzer[bot]" in section(target, "alarm").text
    assert "dropped" not in page_of(target).text


def test_each_line_has_a_row():
    target = simulated("engine")
    text = section(target, "lines").text
    assert "users move on" in text
    for line in target.estimates.lines:
        assert f"{line.observed} {amount(line.residual.estimate)} {residual_range(line.residual)}" in text


def test_reports_on_previews_stand_apart_from_those_that_are_compared():
    line = simulated("engine").estimates.latest_line
    by_age = changed(line.by_age, value=tuple(total + 400 for total in line.by_age.value))
    target = with_line(simulated("engine"), observed=line.observed + 400, by_age=by_age)
    lines = section(target, "lines")
    assert f"{line.observed + 400} reports (400 before it came out)" in lines.text
    assert f"{line.rate_factor.reports} and 400 before" in lines.text
    assert lines.of_class("focus") == section(simulated("engine"), "lines").of_class("focus")


def test_an_older_line_without_a_figure_says_why():
    *newer, oldest = simulated("engine").estimates.lines
    lines = (*newer, changed(oldest, residual=cannot_tell("It is older than the tracker.")))
    text = section(with_estimates(simulated("engine"), lines=lines), "lines").text
    assert "No figure for 4.0. It is older than the tracker." in text


def test_a_lines_figure_explains_why_the_whole_has_none():
    target = simulated("engine")
    assert (
        f"relmon cannot tell how many reports are to come in all. {target.estimates.residual.reason}"
        in section(target, "left").text
    )


@pytest.mark.parametrize(("ratio", "is_said"), [(0.4, True), (0.9, False)])
def test_a_low_share_of_versions_points_to_the_issue_form(ratio, is_said):
    versioning = changed(simulated("engine").assessment.facts.versioning, recent_ratio=ratio)
    target = with_facts(simulated("engine"), versioning=versioning)
    text = section(target, "lines").text
    assert ("covers only the 40% of reports" in first_screen(target)) == is_said
    assert ("Only 40% of recent reports" in text) == ("bug-report.yml" in text) == is_said


def test_lines_without_an_estimate_say_why_and_get_no_plot():
    target = simulated("busy")
    assert Verdict(target).obstacle() in section(target, "left").text
    assert "by age" not in page_of(target).text


def test_an_untrusted_line_gets_no_figure_and_no_fan():
    left = changed(
        simulated("engine").estimates.latest_line.residual, estimate=777, trusted=False, reason="Why."
    )
    lines = section(with_line(simulated("engine"), residual=left), "lines")
    assert "Why." in lines.text and "777" not in lines.text
    assert lines.of_class("focus") and not lines.of_class("fan-outer")


def test_a_component_with_an_alarm_comes_first_and_quiet_ones_are_folded():
    target = simulated("regression")
    storage = target.estimates.slice_named("storage")
    others = [
        changed(storage, name=f"part-{n}", alarm=None, outlooks=(changed(storage.outlooks[1], mean=100 * n),))
        for n in range(2, 14)
    ]
    text = section(
        with_estimates(target, slices=(*others, storage, target.estimates.severe)), "components"
    ).text
    order = (
        "Alarm Severe bugs",
        "storage",
        "usual since",
        "part-13",
        "part-8",
        "6 quieter components",
        "part-7",
    )
    assert sorted(order, key=text.index) == list(order)
    assert "labels that start with 'area/'" in text


def test_doubted_components_keep_their_counts_and_lose_their_forecasts():
    text = section(doubted(simulated("engine")), "components").text
    assert text.count("cannot tell") == len(simulated("engine").estimates.slices)
    assert "%" not in text
