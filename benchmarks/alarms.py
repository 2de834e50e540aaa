"""False alarms, delays and suspects of the alarm; how the data checks fare; and false effects of activity.

Simulated projects need no data. Folders of recorded trackers add the same figures for those.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.support import alarms as trials
from benchmarks.support.alarms import MONTH, WINDOW_DAYS, YEAR, whole_of
from benchmarks.support.histories import load_histories, load_series
from benchmarks.support.options import benchmark_parser
from benchmarks.support.simulated import component_streams, steady_stream
from benchmarks.support.tables import print_table
from estimation.alarm import AlarmRule, Group, Sensitivity, current_suspects, drop_episodes, slice_episodes
from estimation.data import Counts, FaultData
from estimation.doubt import cautious_faults, find_doubts
from monitor.assessment.episodes import Episodes
from monitor.series.doubts import daily_totals
from monitor.settings.targets import AlarmOptions

SENSITIVITIES: tuple[Sensitivity, ...] = ("low", "normal", "high")
RATES, OTHERS = (0.2, 1.0, 5.0), (0.0, 1.0, 3.0, 6.0)
WATCHED_DAYS, PLANTED_EFFECT = 28, 0.4


def report_alarm(streams: int) -> None:
    print_table(
        {
            "Sensitivity": level,
            "Bugs a day": rate,
            "False alarms a year": trials.false_alarms_a_year(rate, level, streams // 3),
            "Median days to catch a tripling": trials.median_delay(rate, level, streams),
        }
        for level in SENSITIVITIES
        for rate in RATES
    )
    alarmed, few = trials.share_of_releases_alarmed, streams // 3
    rows = (
        {
            "Bugs": f"{rate:g} a day",
            "A usual release is alarmed: dates unknown": alarmed(rate, 6, 1, few, told=False),
            "Dates known": alarmed(rate, 6, 1, few),
            "One three times as bad": alarmed(rate, 6, 3, few),
            "The same where releases bring no rise": alarmed(rate, 0, 3, few),
            "A level rise is raised again": trials.share_raised_again(rate, 1, streams),
            "One that triples again": trials.share_raised_again(rate, 3, streams),
        }
        for rate in RATES
    )
    print_table(rows, ".0%")


def report_sweep(streams: int) -> None:
    """Each tuned constant of the alarm a quarter lower and higher, at a bug a day."""
    rule, names = AlarmRule(), ("threshold", "raising_ratio", "clearing_ratio", "burst_margin")
    rules = {
        f"{name} × {factor}": replace(rule, **{name: factor * getattr(rule, name)})
        for name in names
        for factor in (0.75, 1.25)
    }
    print_table(
        {
            "Rule": name,
            "False alarms a year": trials.false_alarms_a_year(1, one, streams // 3),
            "Median days to catch a tripling": trials.median_delay(1, one, streams),
        }
        for name, one in {"As it is": rule, **rules}.items()
    )


def named_on_each_day(counts: Counts, first: int) -> list[set[str]]:
    """The suspects that relmon would show on each day from `first` on. A component's name is its row."""
    whole = whole_of(counts)
    # Alarms are judged from the past alone, so one run over all days tells which days can have suspects.
    drops = [drop for row in [drop_episodes(whole), *slice_episodes(whole, counts)] for drop in row]
    named: list[set[str]] = [set() for _ in range(first, len(whole))]
    for day, names in enumerate(named, first):
        if any(drop.raised <= day < (drop.cleared or len(whole)) for drop in drops):
            data, past = whole.head(day + 1), counts[:, : day + 1]
            own = slice_episodes(data, past)
            groups = [Group("component", str(row), past[row], own[row]) for row in range(len(past))]
            names.update(suspect.name for suspect in current_suspects(data, drop_episodes(data), groups))
    return named


def report_slices(streams: int) -> None:
    print_table(
        {"Slices": slices, "Bugs a day in each": rate}
        | {
            f"False alarms a year: {level}": trials.slices_false_alarms_a_year(
                slices, rate, level, streams // 6
            )
            for level in SENSITIVITIES
        }
        for slices, rate in ((1, 0.2), (10, 0.03), (10, 0.2), (10, 2.0), (21, 0.2))
    )
    cases = {
        "One of ten, fivefold": ([0.2] * 10, [5.0] + [1.0] * 9),
        "All ten, by 1.4": ([0.2] * 10, [1.4] * 10),
        "All ten, twofold": ([0.2] * 10, [2.0] * 10),
        "All ten, fivefold": ([0.2] * 10, [5.0] * 10),
        "All four, threefold, where one has 70%": ([1.4, 0.2, 0.2, 0.2], [3.0] * 4),
    }
    random, rows = np.random.default_rng(2), []
    for name, (rates, factors) in cases.items():
        culprits, runs = {"0"} if factors[0] > factors[1] else set(), []
        # The delays spread so widely that their median needs more runs.
        for _ in range(max(streams // 5, 1) * (4 if culprits else 1)):
            change = int(random.integers(180, 400))
            means = np.outer(rates, np.ones(change + WATCHED_DAYS))
            means[:, change:] *= np.array(factors)[:, None]
            runs.append(named_on_each_day(component_streams(random, means), change))
        delays = [next((day for day, named in enumerate(run, 1) if named & culprits), np.inf) for run in runs]
        wrong = np.mean([bool(named - culprits) for run in runs for named in run])
        delay = f"{np.median(delays):g}" if culprits else ""
        rows.append(
            {"Rise": name, "Median days to name it": delay, "Days with a wrong suspect": f"{wrong:.1%}"}
        )
    print_table(rows)


def report_checks(streams: int) -> None:
    """Each project has a year at a bug a day, and then what the row says."""
    random = np.random.default_rng(1)
    print_table(
        {"Median days to doubt, where": name}
        | {
            f"{others:g} others a day": np.median(
                [trials.days_to_doubt(random, others, kept) for _ in range(streams // 6)]
            )
            for others in OTHERS
        }
        for name, kept in (("Labelling stops", 0.0), ("A third are labelled", 1 / 3))
    )
    cases = {
        "Nothing changes": (np.ones(YEAR), 1.0),
        "No labels for 120 days": (np.ones(120), 0.0),
        "No labels for five years": (np.ones(5 * YEAR), 0.0),
        "A third labelled for 120 days": (np.ones(120), 1 / 3),
        "A third labelled for two years": (np.ones(2 * YEAR), 1 / 3),
        "Bugs truly stop, 120 days ago": (np.zeros(120), 1.0),
        "Bugs truly die away over a year": (np.exp(-np.arange(YEAR) / 60), 1.0),
    }
    rows = []
    for name, (bugs, kept) in cases.items():
        rates, labelled = np.append(np.ones(YEAR), bugs), np.repeat([1, kept], [YEAR, len(bugs)])
        doubted = {f"{n:g} others a day": trials.share_doubted(rates, n, labelled, streams) for n in OTHERS}
        rows.append({"Doubted, where": name, **doubted})
    print_table(rows, ".0%")


def report_recorded(folders: list[Path]) -> None:
    rows, totals = [], []
    for folder in folders:
        series, reports = load_series(folder), trials.load_reports(folder)
        doubted = [is_doubted for _, is_doubted in trials.monthly_doubts(reports)]
        totals.append(daily_totals(reports)[:2])
        rows.append(
            {
                "Tracker": folder.name,
                "Alarms: releases unknown": len(drop_episodes(series.data)),
                "Known": len(Episodes(series, AlarmOptions()).of_all),
                "Months": len(doubted),
                "In doubt": sum(doubted),
            }
        )
    print_table(rows)
    print_table((_unlabelled(totals, days) for days in (3, 7, 14, 28, 120, 2 * YEAR, 4 * YEAR)), ".1%")


def _unlabelled(totals: list[tuple[Counts, Counts]], days: int) -> dict[str, object]:
    """Unlabels the latest days of real trackers, at each quarter that had 0.8 bugs a day or more."""
    doubted, restored = [], []
    for faults, issues in totals:
        for start in range(YEAR, len(faults) - days, 3 * MONTH):
            hidden = faults[start : start + days].sum()
            if min(faults[start - 3 * MONTH : start].mean(), hidden / days) >= 0.8:
                shown, opened = np.append(faults[:start], [0] * days), issues[: start + days]
                doubted.append(bool(find_doubts(shown, opened)))
                restored.append(doubted[-1] or (cautious_faults(shown, opened) - shown).sum() >= hidden / 2)
    figures = {"Doubted": np.mean(doubted), "Doubted, or half put back": np.mean(restored)} if doubted else {}
    return {"Real days unlabelled": f"{days} days", "Of": f"{len(doubted)} cases", **figures}


def report_effects(histories: list[FaultData]) -> None:
    """How often real activity shows an effect: on another year's reports, on its own, on simulated ones."""
    random, own = np.random.default_rng(1), list(trials.windows(histories, (0,)))
    planted = []
    for _, activity in own:
        commits = activity["commits"]
        drift = random.normal(0, 0.3) * np.linspace(-1, 1, WINDOW_DAYS)
        rates = np.exp(drift + PLANTED_EFFECT * (commits - commits.mean()) / commits.std())
        planted.append(
            (steady_stream(random, rates / rates.mean(), WINDOW_DAYS).faults.astype(float), activity)
        )
    others = list(trials.windows(histories, (-2 * YEAR, -YEAR, YEAR, 2 * YEAR)))
    rows = []
    for name, cases in {"Of another year": others, "Its own": own, "With a planted effect": planted}.items():
        shown = [bool(effects) for case in cases if (effects := trials.look(*case)) is not None]
        rows.append({"Reports": name, "Of": f"{len(shown)} windows", "An effect is shown": np.mean(shown)})
    print_table(rows, ".1%")


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    parser.add_argument("trackers", nargs="*", type=Path, help="folders of recorded trackers")
    parser.add_argument("--streams", type=int, default=600, help="simulated projects for each figure")
    parser.add_argument("--sweep", action="store_true", help="vary the alarm's constants instead")
    parser.add_argument("--effects", type=Path, help="a folder of histories with commits")
    arguments = parser.parse_args(argv)
    for report in [report_sweep] if arguments.sweep else [report_alarm, report_slices, report_checks]:
        report(6 if arguments.quick else arguments.streams)
    if arguments.trackers:
        report_recorded(
            [file.parent for one in arguments.trackers for file in sorted(one.glob("*/issues.csv"))]
        )
    if arguments.effects:
        report_effects([data for data in load_histories(arguments.effects).values() if data.covariates])
