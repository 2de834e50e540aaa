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
)
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

DATA_SOURCE = model.DataSourceRef("prometheus", "${datasource}")

# The shortest step of a graph. Each step must hold a scrape.
_SHORTEST_STEP = "5m"
_MOST_STEPS = 400

Panel = TypeVar("Panel", stat.Panel, bargauge.Panel, timeseries.Panel, statetimeline.Panel, table.Panel)
Queries = Mapping[str, str]
"""PromQL by the name that its series get."""
Words = Mapping[float, tuple[str, str]]
"""The text and the colour of each coded value."""


@dataclass(frozen=True)
class Column:
    title: str
    query: str
    style: Mapping[str, Any] = field(default_factory=dict)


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
    legend = common.VizLegendOptions().show_legend(True).display_mode(options.LegendDisplayMode.LIST)
    return (
        _panel(timeseries.Panel(), title, description, _targets(queries, instant=False), absent, width, 8)
        .interval(_SHORTEST_STEP)
        .max_data_points(_MOST_STEPS)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .line_interpolation(options.LineInterpolation.STEP_AFTER)
        .line_width(2)
        .min(0)
        .legend(legend.placement(options.LegendPlacement.BOTTOM))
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
    targets = _targets({column.title: column.query for column in columns}, instant=True)
    values = [f"Value #{letter}" for letter in ascii_uppercase[: len(columns)]] if columns[1:] else ["Value"]
    headings = {**labels, **{name: column.title for name, column in zip(values, columns, strict=True)}}
    layout = {
        "excludeByName": {"Time": True},
        "indexByName": {name: place for place, name in enumerate(headings)},
        "renameByName": headings,
    }
    tabular = [target.format(PromQueryFormat.TABLE) for target in targets]
    panel = (
        _panel(table.Panel(), title, description, tabular, absent, *size)
        .with_transformation(model.DataTransformerConfig("merge", options={}))
        .with_transformation(model.DataTransformerConfig("organize", options=layout))
    )
    for column in columns:
        panel.override_by_name(column.title, properties(column.style))
    return panel


def with_band(panel: timeseries.Panel, middle: str, lower: str, upper: str) -> timeseries.Panel:
    edge = {**fixed("blue"), "custom.lineWidth": 1}
    shaded = {**edge, "custom.fillBelowTo": lower, "custom.fillOpacity": 15}
    return (
        panel.override_by_name(middle, properties({**fixed("blue"), "custom.lineWidth": 3}))
        .override_by_name(lower, properties(edge))
        .override_by_name(upper, properties(shaded))
    )


def dashed(color: str) -> list[model.DynamicConfigValue]:
    return properties({**fixed(color), "custom.lineStyle": {"fill": "dash", "dash": [10, 10]}})


def fixed(color: str) -> dict[str, Any]:
    return {"color": {"mode": "fixed", "fixedColor": color}}


def properties(style: Mapping[str, Any]) -> list[model.DynamicConfigValue]:
    return [model.DynamicConfigValue(key, value) for key, value in style.items()]


def colors(base: str, *steps: tuple[float, str]) -> dashboard.ThresholdsConfig:
    """Each step's colour holds from its value upwards."""
    thresholds = [model.Threshold(None, base), *(model.Threshold(*step) for step in steps)]
    return dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(thresholds)


def worded(words: Words) -> list[model.ValueMapping]:
    return [model.ValueMap({str(code): model.ValueMappingResult(*word) for code, word in words.items()})]


def chances() -> list[model.ValueMapping]:
    """No forecast is certain, so none is rounded to 0% or 100%."""
    ends = ((0, 0.01, "under 1%"), (0.99, 1, "over 99%"))
    return [
        model.RangeMap(model.DashboardRangeMapOptions(low, high, model.ValueMappingResult(text)))
        for low, high, text in ends
    ]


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


def _last_value() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["lastNotNull"])
