"""The kinds of panel that the dashboards use, in one look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any, TypeVar

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    prometheus,
    stat,
    statetimeline,
    table,
    timeseries,
    xychart,
)
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.prometheus import PromQueryFormat
from grafana_foundation_sdk.models.xychart import SeriesMapping, XYShowMode

from deploy.generate.styles import Words, colors, fixed, properties, worded

DATA_SOURCE = model.DataSourceRef("prometheus", "${datasource}")

# The shortest step of a graph. Each step must hold a scrape.
_SHORTEST_STEP = "5m"
_MOST_STEPS = 400

Panel = TypeVar(
    "Panel", stat.Panel, bargauge.Panel, timeseries.Panel, statetimeline.Panel, table.Panel, xychart.Panel
)
Queries = Mapping[str, str]
"""PromQL by the name that its series get."""


@dataclass(frozen=True)
class Column:
    title: str
    query: str
    style: Mapping[str, Any] = field(default_factory=dict)
    remarks: Mapping[str, str] = field(default_factory=dict)
    """The headings of labels that only this query has. They follow its value."""


def figures(title: str, description: str, queries: Queries, absent: str, width: int = 4) -> stat.Panel:
    """Present values. `absent` stands in where there are none."""
    names = options.BigValueTextMode.VALUE_AND_NAME if any(queries) else options.BigValueTextMode.VALUE
    return (
        _panel(stat.Panel(), title, description, _targets(queries, instant=True), absent, width, 5)
        .reduce_options(_last_value())
        .orientation(options.VizOrientation.VERTICAL)
        .text_mode(names)
        .wide_layout(False)
        .graph_mode(options.BigValueGraphMode.NONE)
        .color_mode(options.BigValueColorMode.VALUE)
        .thresholds(colors("text"))
    )


def shares(title: str, description: str, label: str, query: str, absent: str, width: int) -> bargauge.Panel:
    """A bar from 0 to 100% for each value of the label."""
    targets = _targets({f"{{{{{label}}}}}": query}, instant=True)
    return (
        _panel(bargauge.Panel(), title, description, targets, absent, width, 8)
        .reduce_options(_last_value())
        .orientation(options.VizOrientation.HORIZONTAL)
        .display_mode(options.BarGaugeDisplayMode.BASIC)
        # A lone bar has no name unless it is given one.
        .display_name(f"${{__field.labels.{label}}}")
        .unit("percentunit")
        .min(0)
        .max(1)
        .thresholds(colors("blue"))
    )


def graph(title: str, description: str, queries: Queries, absent: str, width: int = 12) -> timeseries.Panel:
    return (
        _panel(timeseries.Panel(), title, description, _targets(queries, instant=False), absent, width, 8)
        .interval(_SHORTEST_STEP)
        .max_data_points(_MOST_STEPS)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .line_interpolation(options.LineInterpolation.STEP_AFTER)
        .line_width(2)
        .min(0)
        .legend(_legend())
        .tooltip(common.VizTooltipOptions().mode(options.TooltipDisplayMode.MULTI))
    )


def timeline(
    title: str, description: str, queries: Queries, absent: str, words: Words
) -> statetimeline.Panel:
    targets = _targets(queries, instant=False)
    return (
        _panel(statetimeline.Panel(), title, description, targets, absent, 12, 8)
        .interval(_SHORTEST_STEP)
        .max_data_points(_MOST_STEPS)
        # Coloured by thresholds, a timeline would show their ranges in place of the words.
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color("gray"))
        .mappings(worded(words))
        .merge_values(True)
        .legend(common.VizLegendOptions().show_legend(False))
    )


def rows(
    title: str,
    description: str,
    labels: Mapping[str, str],
    columns: Sequence[Column],
    absent: str,
    size: tuple[int, int],
) -> table.Panel:
    """A row for each set of label values. `labels` gives the headings of the labels' own columns."""
    panel = _tabular(table.Panel(), title, description, labels, columns, absent, size, instant=True)
    # `absent` is for a table with no rows, and would fill every empty cell too.
    panel.override_by_regexp("/.*/", properties({"noValue": "–"}))
    # Or release 3.1 would be taken for a number, and shown as 3.10.
    panel.override_by_field_type("string", properties({"unit": "string"}))
    for column in columns:
        panel.override_by_name(column.title, properties(column.style))
    return panel


def sorted_by(*titles: str, descending: bool = True) -> list[Builder[options.TableSortByFieldState]]:
    return [common.TableSortByFieldState().display_name(title).desc(descending) for title in titles]


def curves(title: str, description: str, label: str, x: Column, y: Column, absent: str) -> xychart.Panel:
    """A curve for each value of the label, through the two queries' values at each step."""
    panel = (
        _tabular(xychart.Panel(), title, description, {label: label}, (x, y), absent, (12, 8), instant=False)
        .with_transformation(model.DataTransformerConfig("partitionByValues", options={"fields": [label]}))
        .interval(_SHORTEST_STEP)
        .max_data_points(_MOST_STEPS)
        # The first number of each part is then x.
        .mapping(SeriesMapping.AUTO)
        .series([xychart.XYSeriesConfig()])
        .show(XYShowMode.POINTS_AND_LINES)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .legend(_legend())
        .tooltip(common.VizTooltipOptions().mode(options.TooltipDisplayMode.SINGLE))
    )
    for column in (x, y):
        panel.override_by_regexp(f"/^{column.title}/", properties(column.style))
    # Without a version, Grafana reads the options as those of this panel's older form.
    panel.build().plugin_version = "11.6.0"
    return panel


def _tabular(
    panel: Panel,
    title: str,
    description: str,
    labels: Mapping[str, str],
    columns: Sequence[Column],
    absent: str,
    size: tuple[int, int],
    instant: bool,
) -> Panel:
    """The panel with its queries joined into one table."""
    targets = _targets({column.title: column.query for column in columns}, instant)
    values = [f"Value #{letter}" for letter in ascii_uppercase[: len(columns)]] if columns[1:] else ["Value"]
    headings = dict(labels)
    for name, column in zip(values, columns, strict=True):
        headings[name] = column.title
        headings |= column.remarks
    layout = {
        "excludeByName": {"Time": True},
        "indexByName": {name: place for place, name in enumerate(headings)},
        "renameByName": headings,
    }
    tabular = [target.format(PromQueryFormat.TABLE) for target in targets]
    return (
        _panel(panel, title, description, tabular, absent, *size)
        .with_transformation(model.DataTransformerConfig("merge", options={}))
        .with_transformation(model.DataTransformerConfig("organize", options=layout))
    )


def with_band(panel: timeseries.Panel, middle: str, lower: str, upper: str) -> timeseries.Panel:
    edge = {**fixed("blue"), "custom.lineWidth": 1}
    shaded = {**edge, "custom.fillBelowTo": lower, "custom.fillOpacity": 15}
    return (
        panel.override_by_name(middle, properties({**fixed("blue"), "custom.lineWidth": 3}))
        .override_by_name(lower, properties(edge))
        .override_by_name(upper, properties(shaded))
    )


def _panel(
    panel: Panel,
    title: str,
    description: str,
    targets: Sequence[prometheus.Dataquery],
    absent: str,
    width: int,
    height: int,
) -> Panel:
    return (
        panel.title(title)
        .description(description)
        .datasource(DATA_SOURCE)
        .targets(list(targets))
        .no_value(absent)
        .unit("none")
        .span(width)
        .height(height)
    )


def _targets(queries: Queries, instant: bool) -> list[prometheus.Dataquery]:
    targets = (
        prometheus.Dataquery().datasource(DATA_SOURCE).ref_id(letter).expr(query).legend_format(name)
        for letter, (name, query) in zip(ascii_uppercase, queries.items(), strict=False)
    )
    return [target.instant() if instant else target.range() for target in targets]


def _legend() -> common.VizLegendOptions:
    legend = common.VizLegendOptions().show_legend(True).display_mode(options.LegendDisplayMode.LIST)
    return legend.placement(options.LegendPlacement.BOTTOM)


def _last_value() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["lastNotNull"])
