import math
from datetime import date, timedelta
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.assessment.results import AlarmEpisode, Polyline
from monitor.series.observations import Observations
from monitor.settings.targets import Goals
from monitor.web.plots import figures
from monitor.web.plots.axes import ahead_axis, count_axis, time_axis
from monitor.web.plots.canvas import Plot
from monitor.web.plots.lines import line_plots
from tests.monitor.web.examples import changed, simulated

DATED = Observations(as_of=None, start=date(2024, 1, 1), unit="day", faults_observed=1)
seeded = settings(derandomize=True, deadline=None, max_examples=150)


def drawn(plot, kind):
    """Each shape of that kind, read back from its path into the data's units."""

    def value(axis, per_cent):
        return axis.low + per_cent / 100 * (axis.high - axis.low)

    paths = [shape.path.strip("MZ").split() for shape in plot.shapes if shape.kind == kind]
    pairs = [[map(float, pair.split(",")) for pair in path] for path in paths]
    return [[(value(plot.x, x), value(plot.y, 100 - y)) for x, y in path] for path in pairs]


def parts(name):
    assessment = simulated(name).assessment
    return assessment.estimates, assessment.facts


@pytest.mark.parametrize("figure", [figures.history, figures.close_up])
def test_the_fan_starts_at_the_total_so_far_and_ends_at_the_forecast(figure):
    estimates, facts = parts("busy")
    plot, outlook, total = figure(estimates, facts, "now"), estimates.outlooks[-1], estimates.window.faults
    [observed], [mean], [outer] = (drawn(plot, kind) for kind in ("observed", "fan-mean", "fan-outer"))
    assert observed[-1] == mean[0] == pytest.approx((estimates.end, total), abs=0.2)
    assert mean[-1] == pytest.approx((estimates.end + 28, total + outlook.mean), abs=0.2)
    ends = [y - total for x, y in outer if x == mean[-1][0]]
    assert ends == pytest.approx([outlook.upper, outlook.lower], abs=0.2)


def test_beside_a_window_of_years_the_fan_gets_a_close_up():
    estimates, facts = parts("quiet")
    assert estimates.window.length > 365
    assert figures.close_up(estimates, facts, "now").x.share(estimates.end) < 0.6
    assert figures.close_up(*parts("brand-new"), "now") is None


def test_bars_have_the_counts_and_those_of_an_alarm_stand_out():
    estimates, facts = parts("busy")
    edges, counts = estimates.charts.bin_edges, estimates.charts.bin_counts
    alarm = AlarmEpisode(since=edges[-3], raised=edges[-2], until=None, rate_factor=3, after_release=None)
    plot = figures.arrivals(changed(estimates, alarms=(alarm,)), facts)
    assert [round(bar[0][1]) for bar in drawn(plot, "bar")] == list(counts[:-2])
    assert [round(bar[0][1]) for bar in drawn(plot, "bar alarmed")] == list(counts[-2:])


def test_the_reliability_curve_is_exact_between_points_for_a_constant_rate():
    estimates, facts = parts("quiet")
    curve = Polyline(name="reliability", time=(0, 1, 4), value=(1, math.exp(-1), math.exp(-4)))
    charts = changed(estimates.charts, reliability=curve)
    [line] = drawn(figures.reliability(changed(estimates, charts=charts), facts, Goals()), "chance")
    assert [y for _, y in line] == pytest.approx([math.exp(-x) for x, _ in line], abs=1e-3)


def test_a_busy_projects_reliability_is_drawn_over_the_time_in_which_it_falls():
    [line] = drawn(figures.reliability(*parts("busy"), Goals()), "chance")
    assert line[len(line) // 10][1] > 0.2
    assert line[-1][1] < 0.1


def test_lines_share_one_axis_of_age_and_the_fan_carries_on_from_the_latest():
    estimates, _ = parts("engine")
    latest, before, *_, oldest = estimates.lines
    plot, close_up, kinds = line_plots(estimates)
    [own], [other], [cut], [outer] = (
        drawn(plot, kind) for kind in (kinds["5.1"], kinds["5.0"], kinds["4.0"], "fan-outer")
    )
    assert own[-1] == outer[0] == pytest.approx((latest.age, latest.observed), abs=0.1)
    assert other[-1] == pytest.approx((before.age, before.observed), abs=0.1)
    assert cut[-1][0] == pytest.approx(latest.age + 365) and oldest.age > plot.x.high
    assert max(y for _, y in outer) == pytest.approx(latest.observed + latest.residual.upper, abs=0.1)
    assert close_up is None


@pytest.mark.parametrize("age", [0, 0.01, 3, 40])
def test_a_line_of_days_beside_lines_of_years_gets_a_close_up(age):
    estimates, _ = parts("engine")
    latest, *older = estimates.lines
    young = changed(latest, age=age, observed=2, by_age=Polyline(name="", time=(0, age), value=(0, 2)))
    plots = line_plots(changed(estimates, lines=(young, *older)))
    assert plots.close_up.x.high == max(2 * age, 14)
    assert plots.close_up.y.high < plots.overview.y.high
    points = [point for kind in plots.kinds.values() for point in drawn(plots.close_up, kind)[0]]
    assert all(plots.close_up.x.holds(x) and plots.close_up.y.holds(y) for x, y in points)


def test_crowded_marks_all_get_a_line_and_the_first_keeps_its_name():
    plot = Plot(time_axis(0, 100, DATED), count_axis(0, 1), "")
    for time, name in ((50, "v2.0.0"), (51, "v2.0.1"), (66, "v2.0.2"), (5, "v1.0.0")):
        plot.mark("release", time, name)
    assert len(drawn(plot, "release")) == 4
    named = {label.text: label.needs_width for label in plot.headings}
    assert named == {"v2.0.0": False, "v2.0.2": True, "v1.0.0": False}


@seeded
@given(st.integers(0, 10**7), st.integers(0, 10**7))
def test_a_count_axis_holds_its_range_with_a_few_whole_distinct_ticks(low, extent):
    axis = count_axis(low, low + extent)
    assert axis.holds(low) and axis.holds(low + extent)
    assert 2 <= len(axis.ticks) == len({text for _, text in axis.ticks}) <= 8
    assert all(value == round(value) for value, _ in axis.ticks)


@seeded
@given(st.floats(0, 5000), st.floats(3, 20000))
def test_date_ticks_name_the_day_that_they_stand_on(low, extent):
    axis = time_axis(low, low + extent, DATED)
    assert 2 <= len(axis.ticks) <= 8
    assert all(earlier < later for (earlier, _), (later, _) in pairwise(axis.ticks))
    for time, text in axis.ticks:
        day = DATED.start + timedelta(days=time)
        assert axis.holds(time)
        assert text in (
            f"{day.day} {day:%b}",
            day.day == 1 and f"{day:%b %Y}",
            day.month == 1 and f"{day:%Y}",
        )


@pytest.mark.parametrize(
    ("days", "title", "last"),
    [(1 / 48, "minutes ahead", "30"), (1, "hours ahead", "24"), (28, "days ahead", "28")],
)
def test_time_ahead_is_in_the_unit_that_suits_it(days, title, last):
    axis = ahead_axis(days, DATED)
    assert (axis.title, axis.ticks[-1]) == (title, (pytest.approx(days), last))
