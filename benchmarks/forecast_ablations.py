"""What each part of the forecast is worth on real histories, and what other inputs would add.

Run: python -m benchmarks forecast_ablations FOLDER_OF_HISTORIES

A candidate only moves the forecast's level, and so gets the same spread as relmon's own members.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.forecast_accuracy import geometric_mean, origins
from benchmarks.support.histories import load_histories
from benchmarks.support.tables import print_table
from benchmarks.window_rules import line_starts
from estimation.data import FaultData, Floats
from estimation.fitting import Fit, fit_all, select_covariates
from estimation.forecasting import ensemble
from estimation.forecasting import timeline as layout
from estimation.forecasting.backtesting import LEVELS, Prediction
from estimation.forecasting.baselines import BEST_AIC_MODELS, baseline_mean
from estimation.forecasting.filters import filtered_rates
from estimation.forecasting.growth import growth_curves
from estimation.forecasting.members import Members
from estimation.forecasting.seasonality import Seasonality
from estimation.forecasting.timeline import Timeline
from estimation.mixture import CountMixture
from estimation.window import auto_window

HORIZON = 28
STEP = 42
YEAR = 364
SHARE = 0.2
# Its limits take in constant and rising rates.
PI_MODEL = ("gamma",)
SETTINGS = {
    "LEARNING_RATE": (0.25, 1.0),
    "DAYS_BETWEEN_CHANGES": (364, 5824),
    "LENGTH_POWER": (0.0, 0.6),
    "USUAL_WIDTH": (0.8, 1.0),
    "WIDTH_SPREAD": (0.01, 0.35),
}


def variants(past: FaultData) -> Iterator[tuple[str, CountMixture]]:
    """relmon's forecast, then the same with one part left out or one constant changed."""
    timeline = Timeline.of(past)
    filters, curves = filtered_rates(timeline), growth_curves(timeline)

    def pooled(*parts: Members, timeline: Timeline = timeline) -> CountMixture:
        return ensemble.Ensemble(Members.join(*parts), timeline).counts(timeline.days_within(HORIZON))

    yield "relmon", pooled(filters, curves)
    yield "without growth_curve", pooled(filters)
    priors = np.where(filters.groups == "trend", 1e-300, filters.priors)
    yield "without trend", pooled(replace(filters, priors=priors / priors.sum()), curves)
    flat = replace(timeline, exposures=np.diff(timeline.edges), seasonality=Seasonality.flat())
    yield (
        "without seasonality",
        pooled(filtered_rates(flat), growth_curves(flat), timeline=flat),
    )
    with patch.multiple(layout, DAILY_DAYS=91, WEEKLY_DAYS=layout.KEPT_DAYS):
        fine = Timeline.of(past)
    yield "with finer cells", pooled(filtered_rates(fine), growth_curves(fine), timeline=fine)
    for name, values in SETTINGS.items():
        for value in values:
            with patch.object(ensemble, name, value):
                counts = pooled(filters, curves)
            yield f"{name} = {value}", counts


def fitted_means(past: FaultData, lines: list[int]) -> Iterator[tuple[str, float | None]]:
    """What the maximum likelihood fit with the lowest AIC expects."""
    stretches = {"window": auto_window(past, lines), "last year": max(len(past) - YEAR, 0)}
    for name, first in stretches.items():
        part = past.since(first)
        yield f"NHPP, {name}", _expected(fit_all(part, BEST_AIC_MODELS))
        yield f"PI-SRM, {name}", _expected(select_covariates(part, PI_MODEL) if part.covariates else [])
    # Activity of four weeks before is known throughout the horizon.
    lagged = {name: np.append(np.zeros(HORIZON), _smooth(values)) for name, values in past.covariates.items()}
    whole = FaultData(np.arange(len(past) + HORIZON) + 1, np.append(past.faults, [0] * HORIZON), None, lagged)
    ahead = whole.since(stretches["last year"])
    fits = select_covariates(ahead.head(len(ahead) - HORIZON), PI_MODEL) if lagged else []
    yield "PI-SRM, lagged", _expected(fits, ahead)


def _expected(fits: list[Fit], future: FaultData | None = None) -> float | None:
    return next((one.expected(HORIZON, future or "hold") for one in fits if one.status != "failed"), None)


def _smooth(values: Floats) -> Floats:
    return np.convolve(values, np.ones(7) / 7)[: len(values)]


def activity(past: FaultData, lines: list[int]) -> dict[str, float]:
    """How busy the last four weeks were against the last half year, and whether they began a release line."""
    signals = {
        name: float(np.log((values[-HORIZON:].mean() + 0.05) / (values[-YEAR // 2 :].mean() + 0.05)))
        for name, values in past.covariates.items()
    }
    return signals | {"x.y.0 release": float(any(line >= len(past) - HORIZON for line in lines))}


def effect(earlier: list[tuple[float, float, int]]) -> float:
    """A signal's effect on the log rate, by ridge regression on the errors of earlier forecasts."""
    signals, means, actuals = np.reshape(earlier, (-1, 3)).T
    precisions = 1 / (0.05 + 1 / (means + 0.5))
    errors = np.log((actuals + 0.5) / (means + 0.5))
    return float(precisions @ (signals * errors) / (precisions @ signals**2 + 1 / 0.15**2))


def relative_losses(data: FaultData, all_lines: list[int]) -> dict[str, float]:
    losses: dict[str, float] = defaultdict(float)
    earlier: dict[str, list[tuple[float, float, int]]] = defaultdict(list)
    for origin in origins(data, STEP, HORIZON):
        past, actual = data.head(origin), int(data.counts[origin : origin + HORIZON].sum())
        lines = [line for line in all_lines if line < origin]
        said = dict(variants(past))
        own = said["relmon"]
        factors = {}
        for name, mean in fitted_means(past, lines):
            ratio = 1.0 if mean is None else float(np.clip(mean / own.mean, 0.2, 5))
            factors |= {f"{name}: alone": ratio, f"{name}: a fifth": ratio**SHARE}
        signals = activity(past, lines)
        for name in ("commits", "authors", "churn", "releases", "x.y.0 release"):
            signal = signals.get(name, 0.0)
            factors[f"with lagged {name}"] = np.exp(signal * effect(earlier[name]))
            earlier[name].append((signal, own.mean, actual))
        said |= {name: CountMixture(own.means * factor, own.dispersion) for name, factor in factors.items()}
        for name, counts in said.items():
            losses[name] += Prediction(counts.mean, tuple(map(counts.quantile, LEVELS))).loss(actual)
        losses["baseline"] += Prediction.poisson(baseline_mean(past, HORIZON)).loss(actual)
    return {name: loss / losses["baseline"] for name, loss in losses.items()}


def left_out(table: dict[str, Floats]) -> float:
    """Scores each history with the constants that do best on all the others."""
    options = np.log([table[name] for name in table if name == "relmon" or " = " in name])
    chosen = np.argmin(options.sum(axis=1, keepdims=True) - options, axis=0)
    return float(np.exp(options[chosen, np.arange(len(chosen))].mean()))


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args(argv).folder
    rows = [
        relative_losses(data, line_starts(folder / name, len(data)))
        for name, data in load_histories(folder).items()
    ]
    table = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    print_table(
        {
            "Variant": name,
            "Loss": geometric_mean(losses),
            "Worst": losses.max(),
            "Better on": np.count_nonzero(losses < table["relmon"]),
        }
        for name, losses in table.items()
    )
    print(f"constants chosen without the history that is scored: {left_out(table):.3f}")
