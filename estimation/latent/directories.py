"""Shares out the latent faults among directories."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from estimation.latent.constants import YEAR
from estimation.latent.model import LOWER, UPPER, Estimate, LatentFaults

ROOT = "."
# A directory is split into those within it while it has more than this share of the work.
LARGEST_SHARE = 0.2
MOST_DIRECTORIES = 60


class DirectoryFaults(NamedTuple):
    name: str
    """Such as `src/sync`. It stands for all below it that is not listed by itself. The top is `.`."""
    share: float
    latent: Estimate


class Directories:
    """`lines` has, for each change, the lines that it added by directory. A fix that added none gives 0."""

    def __init__(self, model: LatentFaults, lines: Sequence[Mapping[str, float]]) -> None:
        changes = model.changes
        if len(lines) < len(changes.landed):
            raise ValueError(
                f"lines needs an entry for each of {len(changes.landed)} changes, not {len(lines)}"
            )
        self._model = model
        paths, parts = _parts(lines[: len(changes.landed)])
        expected = model.coming_year.expected
        named = group_paths(dict(zip(paths, expected @ parts, strict=True)))
        self.names = sorted(set(named.values()))
        self.name_of = named
        merge = np.array([[named[path] == name for name in self.names] for path in paths], dtype=float)
        self._parts = parts @ csr_array(merge.reshape(len(paths), len(self.names)))
        fixes = changes.fixes
        recency = np.exp(-changes.ages[fixes] / YEAR)
        found, due = recency @ self._parts[fixes], expected @ self._parts
        due = due * found.sum() / max(due.sum(), 1e-300)
        self._shapes = found + 10
        self._factors = self._shapes / (due + 10)

    def ranked(self, since: float | None = None) -> list[DirectoryFaults]:
        """Worst first. The estimates add up to that of all the changes after `since`."""
        outlook, chosen = self._model.coming_year, self._model.chosen(since, None)
        parts, expected = self._parts[chosen].tocsc(), outlook.expected[chosen]
        weights = (expected @ parts) * self._factors
        rows = []
        for at in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]:
            own = parts[:, [at]].toarray()[:, 0] * self._factors[at] * expected.sum() / weights.sum()
            count = outlook.count(chosen, own, self._shapes[at] ** -0.5)
            latent = Estimate(count.mean, count.quantile(LOWER), count.quantile(UPPER))
            rows.append(DirectoryFaults(self.names[at], float(weights[at] / weights.sum()), latent))
        return rows


def group_paths(weights: Mapping[str, float]) -> dict[str, str]:
    """The directory under which each path is listed."""
    total, depths = sum(weights.values()), dict.fromkeys(weights, 1)
    while True:
        named = {path: "/".join(path.split("/")[:depth]) for path, depth in depths.items()}
        sums: Counter[str] = Counter()
        for path, name in named.items():
            sums[name] += weights[path]  # type: ignore[assignment]
        deeper = [path for path, name in named.items() if name != path and sums[name] > LARGEST_SHARE * total]
        if not deeper:
            return named
        for path in deeper:
            depths[path] += 1


def _parts(lines: Sequence[Mapping[str, float]]) -> tuple[list[str], csr_array]:
    """The paths, and a row for each change with the part of it that lies in each."""
    columns: dict[str, int] = {}
    at = [columns.setdefault(path or ROOT, len(columns)) for change in lines for path in change]
    rows = np.repeat(np.arange(len(lines)), [len(change) for change in lines])
    sizes = np.array([size for change in lines for size in change.values()], dtype=float) + 0.1
    shares = sizes / np.bincount(rows, sizes, len(lines))[rows]
    return list(columns), csr_array((shares, (rows, at)), shape=(len(lines), len(columns)))
