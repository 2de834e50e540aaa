"""Loads real issue trackers, with every issue judged as relmon would judge it with no settings.

Each tracker is a folder with `meta.json` (`observation_end`) and `issues.csv` (`created_at`, `closed_at`,
`labels`, and perhaps `is_pull_request`, `state_reason`, `resolution`, `is_bug` and `components`).
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from connectors.fault_rule import FaultRule
from connectors.label_words import is_dismissal, is_other_kind
from estimation.data import Counts


@dataclass(frozen=True)
class Tracker:
    start: pd.Timestamp
    days: int
    issues: pd.DataFrame
    """`opened` and `closed` in days from the start, `fault`, `untriaged`, `other_kind` and `components`."""

    def daily(self, which: "pd.Series[bool] | slice" = slice(None)) -> Counts:
        return np.bincount(self.issues.opened[which].astype(int), minlength=self.days)

    def date(self, day: int) -> str:
        return f"{self.start + pd.Timedelta(days=day):%Y-%m-%d}"


def load_trackers(folders: Iterable[Path]) -> dict[str, Tracker]:
    """Every tracker in those folders, by its own folder's name."""
    files = [path for folder in folders for path in sorted(folder.glob("*/issues.csv"))]
    return {path.parent.name: load_tracker(path.parent) for path in files}


def load_tracker(folder: Path) -> Tracker:
    rows = pd.read_csv(folder / "issues.csv", dtype=str, keep_default_na=False)
    absent = [
        name for name in ("is_pull_request", "state_reason", "resolution", "components") if name not in rows
    ]
    rows = rows.assign(**dict.fromkeys(absent, "")).query("is_pull_request != 'true'")
    opened, day = pd.to_datetime(rows.created_at), pd.Timedelta(days=1)
    start = opened.min().floor("D")
    end = pd.Timestamp(json.loads((folder / "meta.json").read_text(encoding="utf-8"))["observation_end"])
    labels, rule = rows.labels.map(_cells), FaultRule()
    fault = pd.Series(list(map(rule.is_fault, labels, [None] * len(rows), rows.state_reason)), rows.index)
    if "is_bug" in rows:
        # These exports do not keep all that marked an issue as a bug.
        fault = rows.is_bug.eq("true") & ~rows.resolution.map(is_dismissal)
    issues = pd.DataFrame(
        {
            "opened": (opened - start) / day,
            "closed": ((pd.to_datetime(rows.closed_at, utc=True) - start) / day).fillna(np.inf),
            "fault": fault,
            "untriaged": ~fault & labels.map(lambda names: rule.awaits_triage(names, None)),
            "other_kind": ~fault
            & labels.map(lambda names: any(is_other_kind(n) or is_dismissal(n) for n in names)),
            "components": rows.components.map(_cells),
        }
    )
    days = (end - start).days + 1
    return Tracker(start, days, issues[issues.opened < days])


def _cells(text: str) -> tuple[str, ...]:
    return tuple(filter(None, text.split("|")))
