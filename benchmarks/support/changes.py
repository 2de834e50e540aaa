"""Histories of changes and of patches, real or simulated, for `estimation.latent` and `estimation.patches`.

A real history is a git clone, or a folder with `changes.csv` (`landed_at`, `added`, and `origin` as a row's
index) and `releases.csv` (`published_at`). A tracker is as in `trackers`.
"""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from connectors.git import CodeHistory, read_history
from estimation.data import Counts, Floats
from estimation.latent import LatentFaults, latent_faults
from estimation.patches import Patch

DAY = 86_400
# Closer releases count as one, so that no project weighs more for its numbering.
LEAST_RELEASE_GAP = 56
FOLDERS = ("src/core", "src/api", "src/store", "src/sync")


class History(NamedTuple):
    landed: Floats
    added: Floats
    origin: Counts
    released: list[float]
    lines: list[dict[str, int]] | None = None
    """For each change, its added lines by directory."""
    fixed_in: list[str | None] | None = None
    """For each fix, the directory of the faulty lines."""
    removed: Floats | None = None
    sizes: dict[str, int] | None = None
    """The lines of each directory at the end."""

    def model(self, now: float | None = None, **options: object) -> LatentFaults:
        now = self.landed[-1] if now is None else now
        return latent_faults(self.landed, self.added, self.origin, self.released, now, **options)  # type: ignore[arg-type]


def simulate(
    seed: int,
    days: int = 2200,
    changes_a_day: float = 1.0,
    size: Callable[[Floats], Floats | float] = lambda day: 1.0,
    lines_a_fault: tuple[float, ...] = (60, 60, 60, 60),
) -> History:
    """Changes to `FOLDERS`, a release every 120 days, and faults that are fixed after a long-tailed delay.

    `size` multiplies the size of each day's changes.
    """
    rng = np.random.default_rng(seed)
    landed = np.sort(rng.uniform(0, days, round(days * changes_a_day)))
    added = np.ceil(rng.lognormal(2.6, 0.9, len(landed)) * size(landed))
    folder = rng.integers(len(FOLDERS), size=len(landed))
    origin = np.repeat(np.arange(len(landed)), rng.poisson(added / np.array(lines_a_fault)[folder]))
    fixed = landed[origin] + 60 * rng.pareto(0.8, len(origin))
    origin, fixed = origin[fixed < days], fixed[fixed < days]
    order = np.argsort(np.append(landed, fixed))
    origins = np.append(np.full(len(landed), -1), np.argsort(order)[origin])[order]
    sizes, folders = np.append(added, np.ones(len(origin)))[order], np.append(folder, folder[origin])[order]
    lines = [{FOLDERS[at]: int(count)} for at, count in zip(folders, sizes, strict=True)]
    released = np.arange(120.0, days, 120).tolist()
    return History(
        np.append(landed, fixed)[order], sizes, origins, released, lines, [FOLDERS[at] for at in folders]
    )


def load_history(path: Path, cache: Path | None = None) -> History:
    if not (path / "changes.csv").exists():
        return from_trace(read_history(path, cache_dir=cache))
    changes, releases = pd.read_csv(path / "changes.csv"), pd.read_csv(path / "releases.csv")
    origin = changes.origin.fillna(-1).to_numpy(int)
    return History(
        _days(changes.landed_at), changes.added.to_numpy(float), origin, _apart(_days(releases.published_at))
    )


def from_trace(trace: CodeHistory) -> History:
    landed = np.array([change.landed_at.timestamp() / DAY for change in trace.changes])
    features = [tag.branched_at for tag in trace.tags if re.fullmatch(r"\D*\d+\.\d+(\.0)?", tag.name)]
    return History(
        landed,
        np.array([change.added for change in trace.changes], dtype=float),
        np.array([-1 if change.origin is None else change.origin for change in trace.changes]),
        _apart(landed[features]),
        [dict(change.added_by_directory) for change in trace.changes],
        [change.directory for change in trace.changes],
        np.array([change.removed for change in trace.changes], dtype=float),
        dict(trace.lines_by_directory),
    )


def load_patches(folder: Path) -> list[Patch]:
    """A tracker's patches that are 30 days old or more, oldest first. Duplicates count as reports."""
    meta = json.loads((folder / "meta.json").read_text(encoding="utf-8"))
    start, end = _days(pd.Series([meta["observation_start"], meta["observation_end"]]))
    tags, issues = (
        pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False)
        for name in ("releases", "issues")
    )
    patches = {}
    for tag, day in zip(tags.tag, _days(tags.published_at), strict=True):
        if (number := _patch_number(tag)) and start <= day <= end - 30:
            patches[number] = Patch(day, [])
    bugs = issues[issues.is_bug == "true"]
    for day, versions in zip(_days(bugs.created_at), bugs.affected_versions, strict=True):
        for number in set(map(_patch_number, versions.split("|"))) & patches.keys():
            patches[number].reports.append(day)  # type: ignore[attr-defined]
    return sorted(patches.values())


def _patch_number(version: str) -> str:
    found = re.fullmatch(r"\D*(\d+[._]\d+[._][1-9]\d*)(?:[._]GA)?", version)
    return found[1].replace("_", ".") if found else ""


def _apart(days: Floats) -> list[float]:
    kept: list[float] = []
    for day in sorted(days.tolist()):
        if not kept or day - kept[-1] >= LEAST_RELEASE_GAP:
            kept.append(day)
    return kept


def _days(timestamps: pd.Series) -> Floats:
    since = pd.to_datetime(timestamps, utc=True, format="ISO8601") - pd.Timestamp(0, tz="UTC")
    return np.asarray(since / pd.Timedelta(days=1), dtype=np.float64)
