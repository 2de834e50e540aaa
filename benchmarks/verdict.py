"""Is a missed goal ever "met" on spoiled evidence, and how often is a healthy project's "cannot tell"?

The folders hold recorded histories, as for `forecasts`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.support.histories import load_records
from benchmarks.support.options import add_table_choice, benchmark_parser
from benchmarks.support.projects import SERIES_DAYS, YEAR, Evidence, Project
from benchmarks.support.spoiling import outcome_of, trial
from benchmarks.support.tables import Row, print_table
from monitor.presentation.verdict import Verdict
from monitor.series.from_history import history_until

# The goals of a healthy project allow so many times the truth.
ROOM = 4
# Any forecast meets it, so that only a doubt or an alarm keeps it from being met.
ANY_FORECAST = {"goals": {"min_reliability": 1e-300, "horizon": "1d"}}
TOO_WIDE = "the range passes the goal"


def spoiled_rows(trials: int) -> Iterator[Row]:
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(trials):
        one = trial(seed)
        outcome: str = outcome_of(one.spoiled)
        if outcome == "met" and one.is_met_by_chance:
            outcome = "by_chance"
        elif outcome == "met":
            print(f"Trial {seed} is met: {one.goal}, {' and '.join(one.spoilings)}.")
        counts[one.goal][outcome] += 1
    for goal, found in {**counts, "all": sum(counts.values(), Counter())}.items():
        yield {
            "missed goal": goal,
            "trials": found.total(),
            "not met": found["not_met"],
            "cannot tell": found["cannot_tell"],
            "met, and about so on sound evidence": found["by_chance"],
            "met by the spoiling": found["met"],
        }


def healthy_days(random: Random) -> Iterator[tuple[str, Evidence]]:
    """A random day of a new project, with each kind of goal."""
    seed, rate, others = random.getrandbits(32), random.uniform(0.3, 1.5), random.choice([0, 0.5, 1.5])
    project = Project(seed, SERIES_DAYS * random.uniform(7, 8), rate, others)
    fading = Project(seed, random.uniform(400, 500), rate / 20, others, half_life=60)
    evidence, (code, due) = project.evidence(), project.code()

    def chance(label: str) -> dict[str, Any]:
        return {"min_reliability": math.exp(-ROOM * project.expected(7, label))}

    newest = evidence.history.releases[-1].tag
    for kind, (given, goals) in {
        "reliability of all bugs": (evidence, chance("bug")),
        "reliability of severe bugs": (evidence, {"slice": "severe", **chance("critical")}),
        "residual of the latest": (
            evidence,
            {"release": "latest", "max_residual": ROOM * project.expected(YEAR, of_latest=True)},
        ),
        "residual of all bugs, fading": (
            fading.evidence().with_settings({"window": "all"}),
            {"max_residual": ROOM * fading.expected(YEAR)},
        ),
        "latent faults": (replace(evidence, code=code), {"max_latent": ROOM * len(due)}),
        "no goal: the next release": (replace(evidence, code=code), {"release": "next"}),
        "no goal: the newest patch": (evidence, {"release": newest}),
    }.items():
        yield kind, given.with_settings({"goals": goals})


def recorded_days(folder: Path, most: int) -> Iterator[tuple[str, Evidence]]:
    """Evenly spaced days of each history, from its second year on."""
    for issues in sorted(folder.glob("*/issues.csv")):
        history, options = load_records(issues.parent)
        first, last = history.issues[0].created_at + timedelta(YEAR), history.coverage["issues"].until
        settings = {**ANY_FORECAST, "sources": list(history.coverage)}
        for step in range(most if first < last else 0):
            then = history_until(replace(history, commits=()), last - (last - first) * step / most)
            yield history.repository.name, Evidence(then, options).with_settings(settings)


def undecided_rows(days: Iterable[tuple[str, Evidence]]) -> Iterator[Row]:
    seen: Counter[str] = Counter()
    reasons: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for name, evidence in days:
        seen[name] += 1
        if (verdict := Verdict(evidence.judged())).outcome == "cannot_tell":
            codes = (one.code for check in verdict.checks for one in check.caveats)
            has_range = all(one.value is not None for one in verdict.checks)
            reasons[name][next(codes, TOO_WIDE if has_range else "no estimate")] += 1
    reasons["all"], seen["all"] = sum(reasons.values(), Counter()), seen.total()
    for name, count in seen.items():
        yield {
            "": name,
            "days": count,
            "cannot tell": f"{reasons[name].total() / count:.1%}",
            "but for a wide range": f"{(reasons[name].total() - reasons[name][TOO_WIDE]) / count:.1%}",
            "why": ", ".join(f"{code} {times}" for code, times in reasons[name].most_common()),
        }


def main(argv: list[str]) -> None:
    parser = benchmark_parser(__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="folders of recorded histories")
    parser.add_argument("--trials", type=int, default=1000, help="projects whose evidence is spoiled")
    parser.add_argument("--healthy", type=int, default=150, help="healthy projects, each seen on one day")
    parser.add_argument("--days", type=int, default=24, help="days of each recorded history")
    add_table_choice(parser, ("spoiled", "healthy", "recorded"))
    arguments = parser.parse_args(argv)
    trials, healthy = (3, 1) if arguments.quick else (arguments.trials, arguments.healthy)
    if "spoiled" in arguments.only:
        print_table(spoiled_rows(trials))
    if "healthy" in arguments.only:
        print_table(undecided_rows(day for seed in range(healthy) for day in healthy_days(Random(seed))))
    for folder in arguments.folders if "recorded" in arguments.only else ():
        print_table(undecided_rows(recorded_days(folder, arguments.days)))
