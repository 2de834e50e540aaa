"""Writes what follows from the code: the settings' JSON Schema, and the tables of settings and metrics."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from monitor.exporters import catalogue
from monitor.settings import TargetOptions
from monitor.settings.keys import Key, all_keys, json_schema

ROOT = Path(__file__).resolve().parents[1]
MARK = "<!-- `make generate` writes everything below this line. -->\n"

_METRIC_GROUPS: dict[str, Iterable[catalogue.Metric[Any]]] = {
    **{group.title: group.metrics for group in catalogue.OF_ASSESSMENT},
    "State, limits and health": (*catalogue.TARGET, *catalogue.FIT),
    "The daemon (no `repo` label)": catalogue.DAEMON,
}


def generated() -> dict[Path, str]:
    return {
        ROOT / "config/schema.json": json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n",
        **_below_mark(ROOT / "docs/settings.md", _settings_tables()),
        **_below_mark(ROOT / "docs/metrics.md", _metrics_tables()),
    }


def _below_mark(page: Path, text: str) -> dict[Path, str]:
    return {page: page.read_text(encoding="utf-8").partition(MARK)[0] + MARK + text}


def _section(title: str, header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = (f"| {' | '.join(row)} |\n" for row in (header, ("---",) * len(header), *rows))
    return f"\n## {title}\n\n{''.join(lines)}"


def _settings_tables() -> str:
    groups: dict[str, list[tuple[str, ...]]] = {
        "Top level": [],
        "Kinds of target": [],
        "Any target, or `defaults`": [],
    }
    top, kinds, shared = groups.values()
    for key in all_keys():
        first, *rest = key.path
        if not rest or first not in ("defaults", "targets"):
            top.append(_setting_row(key.path, key))
        elif first == "defaults":
            shared.append(_setting_row(rest, key))
        elif rest[0] not in TargetOptions.model_fields:
            kinds.append(_setting_row(rest, key))
    return "".join(_section(title, ("Key", "Default", "Meaning"), rows) for title, rows in groups.items())


def _setting_row(path: Iterable[str], key: Key) -> tuple[str, ...]:
    default = f"[{', '.join(key.default)}]" if isinstance(key.default, list) else key.default
    shown = "" if isinstance(default, dict) or default in (None, "", "[]") else f"`{default}`"
    return f"`{'.'.join(path)}`", shown, key.description


def _metrics_tables() -> str:
    def row(metric: catalogue.Metric[Any]) -> tuple[str, ...]:
        return f"`{metric.name}`", ", ".join(f"`{label}`" for label in metric.labels), metric.help

    header = ("Metric", "More labels", "Meaning")
    return "".join(_section(title, header, map(row, metrics)) for title, metrics in _METRIC_GROUPS.items())


if __name__ == "__main__":
    for path, content in generated().items():
        path.write_text(content, encoding="utf-8")
