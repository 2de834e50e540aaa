"""Shares out the latent faults among directories.

Each change's faults go where its lines went. A directory that has lately had more fixes than that explains
gets more, by a gamma factor of its own.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from estimation.latent.model import Estimate, LatentFaults

TOP = "."
# A directory is split into those within it while it has more than this share of the faults.
LARGEST_SHARE = 0.2
# What a directory counts for, in lines, where a change only removed some.
_TOUCHED = 0.1


class DirectoryFaults(NamedTuple):
    name: str
    """Such as `src/sync`, with all below it that is not listed by itself. `.` has the files at the top."""
    share: float
    latent: Estimate


class Directories:
    """The directories of a fitted history, at a depth that suits it.

    Args:
        lines: For each change, the lines that it added to each directory that it touched, by full path.
        present: The directories that still have code. Without it, all are taken to have some.
    """

    def __init__(
        self,
        model: LatentFaults,
        lines: Sequence[Mapping[str, float]],
        present: Collection[str] | None = None,
    ) -> None:
        changes, constants = model.changes, model.fit.design.constants
        if len(lines) < len(changes.landed):
            raise ValueError(
                f"lines needs an entry for each of {len(changes.landed)} changes, not {len(lines)}"
            )
        self._model = model
        paths, parts = _parts(lines[: len(changes.landed)])
        kept = set(paths) if present is None else {path or TOP for path in present}
        weights = zip(paths, model.coming_year.expected @ parts, strict=True)
        self.name_of = _listed_under({path: weight for path, weight in weights if path in kept})
        """For each full path, the name under which it is listed."""
        self._names = sorted(set(self.name_of.values()))
        column = {name: at for at, name in enumerate(self._names)}
        rows = [at for at, path in enumerate(paths) if path in kept]
        columns = [column[self.name_of[paths[at]]] for at in rows]
        self._parts = parts @ csr_array(
            (np.ones(len(rows)), (rows, columns)), shape=(len(paths), len(column))
        )

        found = np.exp(-changes.ages[changes.fixes] / constants.directory_memory) @ self._parts[changes.fixes]
        due = model.coming_year.expected @ self._parts
        shapes = constants.directory_shape + found
        self._factors = shapes / (constants.directory_shape + found.sum() * due / due.sum())
        self._spreads = np.sqrt(1 / shapes + constants.directory_spread**2)

    def ranked(self, since: float | None = None) -> list[DirectoryFaults]:
        """Worst first. The estimates add up to that of all the changes after `since`."""
        outlook, chosen = self._model.coming_year, self._model.chosen(since, None)
        parts, expected = self._parts[chosen].tocsc(), outlook.expected[chosen]
        # The unreleased changes keep their own total, or a directory could have more of them than in all.
        last = self._model.changes.last_release
        is_new = self._model.changes.landed[chosen] > (-math.inf if last is None else last)
        scales, weighted = np.ones(len(expected)), expected * (parts @ self._factors)
        for group in (is_new, ~is_new):
            scales[group] = expected[group].sum() / (weighted[group].sum() or 1)
        weights = ((expected * scales) @ parts) * self._factors
        # Where a whole group lies in deleted directories, the others make up for it.
        rest, rows = expected.sum() / (weights.sum() or 1), []
        for at in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]:
            share, own = float(weights[at] / weights.sum()), slice(*parts.indptr[at : at + 2])
            scaled = parts.data[own] * self._factors[at] * scales[parts.indices[own]] * rest
            # A directory that has nearly everything is as sure as the whole.
            spread = self._spreads[at] * math.sqrt(max(1 - share, 0))
            count = outlook.count(chosen.start + parts.indices[own], scaled, spread)
            rows.append(DirectoryFaults(self._names[at], share, Estimate.of(count)))
        return rows


def _listed_under(weights: Mapping[str, float]) -> dict[str, str]:
    """For each path, its shortest beginning that has at most `LARGEST_SHARE`, or else the path itself."""

    def beginnings(path: str) -> list[str]:
        steps = path.split("/")
        return ["/".join(steps[: depth + 1]) for depth in range(len(steps))]

    within: dict[str, float] = defaultdict(float)
    for path, weight in weights.items():
        for name in beginnings(path):
            within[name] += weight
    most = LARGEST_SHARE * sum(weights.values())
    return {path: next((name for name in beginnings(path) if within[name] <= most), path) for path in weights}


def _parts(lines: Sequence[Mapping[str, float]]) -> tuple[list[str], csr_array]:
    """The paths, and a row for each change with the part of it that lies in each."""
    paths: dict[str, int] = {}
    columns = [paths.setdefault(path or TOP, len(paths)) for change in lines for path in change]
    rows = np.repeat(np.arange(len(lines)), np.array([len(change) for change in lines], dtype=int))
    sizes = np.array([size for change in lines for size in change.values()], dtype=float)
    if not (np.isfinite(sizes) & (sizes >= 0)).all():
        raise ValueError("the lines added to a directory must be finite and not negative")
    sizes += _TOUCHED
    shares = sizes / np.bincount(rows, sizes, len(lines))[rows]
    return list(paths), csr_array((shares, (rows, columns)), shape=(len(lines), len(paths)))
