"""Loads a folder of real trackers as release lines with the reports that name them.

Each tracker is a folder with `meta.json` (`observation_start`, `observation_end`), `releases.csv` (`tag`,
`published_at`) and `issues.csv` (`created_at`, `is_bug`, `resolution`, `affected_versions` joined by `|`).
"""

import json
import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from connectors.label_words import is_dismissal
from connectors.records import Release
from connectors.versions.lines import release_lines


class Tracker(NamedTuple):
    """The arguments of `release_residuals`."""

    released: dict[str, float]
    reports: dict[str, list[float]]
    now: float


def load_trackers(folder: Path) -> dict[str, Tracker]:
    """Every tracker, by the name of its folder."""
    folders = sorted(path.parent for path in folder.glob("*/releases.csv"))
    if not folders:
        raise ValueError(f"{folder} holds no tracker: expected folders with a releases.csv in each")
    return {one.name: _load(one) for one in folders}


def _load(folder: Path) -> Tracker:
    meta = json.loads((folder / "meta.json").read_text(encoding="utf-8"))
    start, end = (_day(meta[key]) for key in ("observation_start", "observation_end"))
    tags, issues = (
        pd.read_csv(folder / name, dtype=str, keep_default_na=False)
        for name in ("releases.csv", "issues.csv")
    )
    family = release_lines(
        Release(tag, tag, datetime.fromisoformat(date))
        for tag, date in zip(tags.tag, tags.published_at, strict=True)
    )
    released = {
        line.name: day for line in family.lines if start <= (day := _day(str(line.released_at))) < end
    }
    reports: dict[str, list[float]] = {name: [] for name in released}
    bugs = issues[(issues.is_bug == "true") & ~issues.resolution.map(is_dismissal)]
    for created, versions in zip(bugs.created_at, bugs.affected_versions, strict=True):
        named = [(int(major), int(minor)) for major, minor in re.findall(r"(?<![\d.])(\d+)\.(\d+)", versions)]
        if named and (earliest := "{}.{}".format(*min(named))) in reports:
            reports[earliest].append(_day(created))
    return Tracker(released, reports, end)


def _day(timestamp: str) -> float:
    return datetime.fromisoformat(timestamp).timestamp() / 86_400
