"""How values look: their colours, words and formats."""

from collections.abc import Mapping
from typing import Any

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.models import dashboard as model

Words = Mapping[float, tuple[str, str]]
"""The text and the colour of each coded value."""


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


COUNT: dict[str, Any] = {"decimals": 0}
SHARE: dict[str, Any] = {"unit": "percentunit", "decimals": 0}
CHANCE = SHARE | {"mappings": chances()}
COLORED_TEXT = {"custom.cellOptions": {"type": "color-text"}}
COLORED_CELL = {"custom.cellOptions": {"type": "color-background", "mode": "basic"}}
