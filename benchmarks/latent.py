"""Latent faults on real histories: accuracy, the comparison of releases, doubts, directories and speed.

A history is a git clone, or a folder as in `support.changes`. Only clones have directories.
Every figure looks a year ahead, from only what was known on its day.
"""

import itertools
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.support.changes import History, load_history, load_patches, simulate
from benchmarks.support.options import benchmark_parser
from benchmarks.support.tables import Row, print_table
from estimation.data import Floats
from estimation.latent import Directories, LatentFaults, NextRelease, on_their_days
from estimation.latent.constants import DEFAULT, YEAR, Constants
from estimation.latent.doubts import find_doubt
from estimation.patches import Patch, compare_patch

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
BASELINE_SHAPES = {"release": 4, "all": 8}
PATCH_AGES = (3, 7, 14, 30)
UNRELEASED_DAYS = 150


def forecasts(whole: LatentFaults, constants: Constants = DEFAULT) -> Iterator[Row]:
    """On each release's day, against last year's count, or the fixes per change of three older releases."""
    changes, days, model = whole.changes, whole.changes.released.tolist(), None
    history = History(changes.landed, changes.added, changes.origin, days)

    def changed(since: float, day: float) -> int:
        return int((changes.added[changes.between(since, day)] > 0).sum())

    for since, day in itertools.pairwise(days):
        older = [span for span in itertools.pairwise(days) if span[1] + YEAR <= day][-3:]
        lately = (changes.origin[changes.between(day - YEAR, day)] >= 0).sum()
        if not older or not changes.landed[0] + 3 * YEAR <= day <= changes.now - YEAR or lately < 15:
            continue
        model = history.model(day, constants=constants, previous=model)
        fixes = sum(changes.fixed_within(YEAR, last, first) for first, last in older)
        by_size = changed(since, day) * (fixes + 0.5) / (sum(changed(*span) for span in older) + 1)
        for subject, start, usual in (
            ("release", since, by_size),
            ("all", None, changes.fixed_within(YEAR, day - YEAR)),
        ):
            forecast, actual = model.forecast(YEAR, start), changes.fixed_within(YEAR, day, start)
            ours, shape = np.array([forecast.quantile(level) for level in LEVELS]), BASELINE_SHAPES[subject]
            baseline = stats.nbinom.ppf(LEVELS, shape, shape / (shape + max(usual, 0.3)))
            yield {
                "subject": subject,
                "ours": _loss(ours, actual),
                "baseline": _loss(baseline, actual),
                "Coverage": ours[0] <= actual <= ours[-1],
                "Within a factor of 2": 0.5 < (ours[2] + 2) / (actual + 2) < 2,
            }


def _loss(quantiles: Floats, actual: int) -> float:
    error = np.log1p(actual) - np.log1p(quantiles)
    return float(np.maximum(LEVELS * error, (LEVELS - 1) * error).mean())


def _scored(models: dict[str, LatentFaults], constants: Constants) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All forecasts, and the log of the relative error by project and subject."""
    rows = pd.DataFrame(
        row | {"project": name} for name, one in models.items() for row in forecasts(one, constants)
    )
    means = rows.groupby(["project", "subject"])[["ours", "baseline"]].mean()
    return rows, (means.ours / means.baseline).map(np.log).unstack()


def accuracy(models: dict[str, LatentFaults]) -> None:
    rows, errors = _scored(models, DEFAULT)
    table = rows.groupby("subject")[["Coverage", "Within a factor of 2"]].mean()
    table["Estimates"], table["Relative error"] = rows.groupby("subject").size(), np.exp(errors.mean())
    print_table(table.reset_index())


def left_out(models: dict[str, LatentFaults], trials: int) -> None:
    """Scores each project with the best, on the others, of random constants. They span a factor of 9."""
    rng, tried = np.random.default_rng(0), []
    tuned = (
        "curve_spread",
        "change_shape",
        "fault_drift",
        "fault_swing",
        "fixing_drift",
        "fixing_swing",
        "swing_days",
    )
    for _ in range(trials):
        drawn = {name: getattr(DEFAULT, name) * 3 ** rng.uniform(-1, 1) for name in tuned}
        drawn |= {
            "curve": str(rng.choice(["lnorm", "llogis", "lxvmin"])),
            "window": YEAR * rng.uniform(3, 10),
        }
        tried.append(_scored(models, replace(DEFAULT, **drawn))[1])
    chosen = [
        min(tried, key=lambda one: one.drop(name).to_numpy().mean()).loc[name] for name in tried[0].index
    ]
    typical = pd.DataFrame([one.mean() for one in tried]).median()
    errors = pd.DataFrame({"Left out of the tuning": pd.DataFrame(chosen).mean(), "Median trial": typical})
    print_table(errors.map(np.exp).reset_index())


def stopped_releases(models: dict[str, LatentFaults]) -> None:
    """How the releases did that were clearly above the five before them."""
    rows = []
    for model in models.values():
        past = [one for one in on_their_days(model, 1000) if one.day + YEAR <= model.changes.now]
        came = [model.changes.fixed_within(YEAR, one.day, one.since) for one in past]
        for at in range(5, len(past)):
            stopped = NextRelease(past[at], tuple(past[at - 5 : at])).is_clearly_above
            if stopped is not None:
                before = came[at - 5 : at]
                rows.append((stopped, (came[at] + 1) / (np.median(before) + 1), came[at] > max(before)))
    print_table(
        {
            "Stopped": stopped,
            "Releases": len(some),
            "Share": len(some) / len(rows),
            "Fixes against the median of the five before": some[1].median(),
            "More fixes than all five": some[2].mean(),
        }
        for stopped, some in pd.DataFrame(rows).groupby(0)
    )


def _yearly(whole: LatentFaults) -> Iterator[LatentFaults]:
    first = whole.changes.landed[0] + 3 * YEAR
    past = map(whole.at, np.arange(whole.changes.now - YEAR, first, -YEAR).tolist())
    return (model for model in past if model.doubt is None)


def riskiest(models: dict[str, LatentFaults]) -> None:
    rows, others = [], []
    for whole in models.values():
        for model in _yearly(whole):
            now = model.changes.now
            fixed = set(whole.changes.origin[whole.changes.between(now, now + YEAR)].tolist())
            ranked = model.riskiest(now - UNRELEASED_DAYS, count=len(model.changes.landed))
            rows += [(one.chance, one.change in fixed) for one in ranked[:10]]
            others += [(one.chance, one.change in fixed) for one in ranked[10:]]
    print_table(
        {"Changes": name} | dict(zip(("Chance said", "Share fixed"), np.mean(some, axis=0), strict=True))
        for name, some in (("The ten riskiest", rows), ("The others", others))
    )


def doubts(models: dict[str, LatentFaults]) -> None:
    """The doubts of every month after a history's second year."""
    rows = []
    for name, model in models.items():
        days = np.arange(model.changes.landed[0] + 2 * YEAR, model.changes.now, 30)
        found = Counter(str(doubt.code) for day in days if (doubt := find_doubt(model.changes.at(day))))
        rows.append({"Project": name, "Months": len(days), **found})
    print_table(pd.DataFrame(rows).fillna(0), "g")


def directories(history: History, whole: LatentFaults) -> Iterator[Row]:
    """For each fix that came, the log of the share that each method had given its directory."""
    assert history.lines and history.fixed_in
    net = history.added - (0 if history.removed is None else history.removed)
    for model in _yearly(whole):
        now, known = model.changes.now, len(model.changes.landed)
        found = Directories(model, history.lines)
        names = sorted(set(found.name_of.values()))
        listed = pd.Series(history.fixed_in).map(found.name_of).where(history.origin >= 0)
        at_end = pd.Series(history.sizes, dtype=float).groupby(found.name_of.get).sum()
        last_year = listed.iloc[whole.changes.between(now - YEAR, now)].value_counts()
        coming = np.arange(len(net))[whole.changes.between(now, now + YEAR)]
        for subject, since, sizes in (
            ("all", None, net),
            ("unreleased", now - UNRELEASED_DAYS, history.added),
        ):
            first, size = model.chosen(since, None).start, dict.fromkeys(names, 0.0)
            for lines, count in zip(history.lines[first:known], sizes[first:known], strict=True):
                for path, added in lines.items():
                    size[found.name_of[path]] += count * (added + 1) / (sum(lines.values()) + len(lines))
            came = listed.iloc[coming[(first <= history.origin[coming]) & (history.origin[coming] < known)]]
            counts, ranked = came.value_counts().reindex(names, fill_value=0), found.ranked(since)
            said: dict[str, Any] = {
                "ours": {one.name: one.share for one in ranked},
                "size": size,
                "size at the end": at_end if since is None and history.sizes else size,
                "fixes": last_year,
            }
            shares = pd.DataFrame(said).reindex(names).fillna(0).clip(lower=0)
            shares["fixes"] += 0.25
            # No method is ruined by one fix in a directory that it gave nothing.
            scores = counts @ np.log(0.99 * shares / shares.sum() + 0.01 / len(names))
            covered = [one.latent.lower <= counts[one.name] <= one.latent.upper for one in ranked[:5]]
            yield {
                "subject": subject,
                "count": counts.sum(),
                "covered": sum(covered),
                "ranges": len(covered),
                **scores,
            }


def directory_margins(histories: dict[str, History], models: dict[str, LatentFaults]) -> None:
    traced = {name: history for name, history in histories.items() if history.lines}
    rows = [row | {"project": name} for name, one in traced.items() for row in directories(one, models[name])]
    if rows:
        sums = pd.DataFrame(rows).groupby(["subject", "project"]).sum()
        # Past sizes are only known roughly, so size may also look ahead if that serves it better.
        sums["size"] = sums[["size", "size at the end"]].max(axis=1)
        table = pd.DataFrame(
            {
                f"Nats a fix over {name}": (sums.ours - sums[name]) / sums["count"]
                for name in ("size", "fixes")
            }
        )
        table["Coverage of the worst five"] = sums.covered / sums.ranges
        print_table(
            pd.concat([table.reset_index(), table.groupby("subject").mean().reset_index()]).fillna("mean"),
            ".2f",
        )


def speed(count: int) -> None:
    history = simulate(0, days=7000, changes_a_day=count / 7000)
    times = [time.process_time()]
    cold = history.model(6999)
    times.append(time.process_time())
    warm = history.model(7000, previous=cold)
    times.append(time.process_time())
    on_their_days(warm), warm.curves(), Directories(warm, history.lines or []).ranked(), warm.freeze_days(1)
    seconds = np.diff([*times, time.process_time()])
    print_table(
        [
            {"Changes": len(history.landed)}
            | dict(zip(("Cold fit, s", "Warm fit, s", "All else, s"), seconds, strict=True))
        ]
    )


def patches(trackers: Path) -> None:
    """The share of patches that are clearly above the usual, as they were and with their reports shuffled."""
    rng, rows = np.random.default_rng(0), []
    for real in filter(None, (load_patches(path.parent) for path in sorted(trackers.glob("*/releases.csv")))):
        ages = [np.array(one.reports) - one.released for one in real]
        variants = [("As they were", ages)]
        for _ in range(10):
            single = rng.permutation(np.concatenate(ages))
            owners = rng.integers(len(real), size=len(single))
            variants.append(("Shuffled by patch", [ages[at] for at in rng.permutation(len(real))]))
            variants.append(("Shuffled one by one", [single[owners == at] for at in range(len(real))]))
        for name, dealt in variants:
            made = [
                Patch(one.released, (one.released + own).tolist())
                for one, own in zip(real, dealt, strict=True)
            ]
            for patch in made:
                above = {
                    f"Day {age}": compare_patch(patch, made, patch.released + age).is_clearly_above
                    for age in PATCH_AGES
                }
                if None not in above.values():
                    rows.append({"Reports": name, **above, "Any of them": any(above.values())})
    print_table(pd.DataFrame(rows).groupby("Reports").mean().reset_index())


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    parser.add_argument("histories", nargs="*", type=Path, help="without any, simulated ones are used")
    parser.add_argument("--cache", type=Path, help="a folder for the traces of clones")
    parser.add_argument("--trackers", type=Path, help="a folder of real trackers, to compare their patches")
    parser.add_argument("--leave-out", type=int, metavar="TRIALS", help="tune without each project in turn")
    arguments = parser.parse_args(argv)
    histories = {str(path): load_history(path, arguments.cache) for path in arguments.histories}
    histories = histories or {
        f"simulated {seed}": simulate(seed) for seed in range(1 if arguments.quick else 10)
    }
    models = {name: history.model() for name, history in histories.items()}
    for section in (accuracy, stopped_releases, riskiest, doubts):
        section(models)
    directory_margins(histories, models)
    speed(1000 if arguments.quick else 15_000)
    if arguments.trackers:
        patches(arguments.trackers)
    if arguments.leave_out:
        left_out(models, arguments.leave_out)
