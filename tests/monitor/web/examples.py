"""Targets in every state, assessed by the real pipeline."""

from dataclasses import is_dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from estimation.data import FaultData
from monitor.assessment.analysis import Analysis
from monitor.assessment.assess import assess
from monitor.assessment.results import CovariateEffect
from monitor.series.caveats import Caveat
from monitor.series.from_history import series_from_history
from monitor.series.observations import Observations, Tally
from monitor.series.series import TargetSeries
from monitor.settings import TargetOptions
from monitor.store import SourceHealth
from monitor.targets.clones import CodeReading
from monitor.targets.demo_projects import PROJECTS
from monitor.targets.simulated_code import SimulatedCode
from monitor.targets.simulation import simulate
from monitor.targets.snapshot import Snapshot
from tests.monitor.histories import target_of

TODAY = datetime(2026, 6, 15, tzinfo=UTC)
NOW = TODAY + timedelta(hours=15)
HORIZONS = {"1d": 1, "7d": 7, "28d": 28}
READ = SourceHealth(ok=True, last_success=NOW)
FAILING = SourceHealth(ok=False, error="GitHub refused the token.")
HOME = "https://git.example/acme/widget"
MARKUP = """<script>document.title='run'</script>"'><img src=x> $a^{b$ {{ 7*7 }} &amp;"""


def project(name):
    return next(one for one in PROJECTS if one.name == f"simulated/{name}")


def assessed(one):
    series = series_from_history(simulate(one, TODAY, NOW), one.options)
    return target_of(
        name=one.name,
        kind="simulated",
        options=one.options,
        sources=dict.fromkeys(one.options.sources, READ),
        assessment=assess(Analysis(series, one.options, HORIZONS))[0],
    )


@cache
def simulated(name):
    return assessed(project(name))


@cache
def with_code(name):
    target = simulated(name)
    reading = CodeReading(SimulatedCode(project(name), TODAY), target.name, target.options, frozenset(), NOW)
    return replace(target, code=reading.assess())


def clone_with_markup():
    code = with_code("ready").code
    directories = (changed(code.directories[0], name=MARKUP), changed(code.directories[1], name="deep/" * 30))
    unreleased = changed(code.next, since=MARKUP, riskiest=(changed(code.next.riskiest[0], subject=MARKUP),))
    code = changed(code, directories=directories, next=unreleased, url="javascript:alert(1)")
    return target_of(name="clone", kind="git", options=TargetOptions(), sources={"code": READ}, code=code)


def undated(data, horizons):
    facts = Observations(as_of=None, start=None, unit="time unit", faults_observed=data.total)
    assessment, _ = assess(
        Analysis(TargetSeries(data, facts), TargetOptions(), {f"{one:g}": one for one in horizons})
    )
    return target_of(
        name="bench.csv", kind="file", options=TargetOptions(), sources={"file": READ}, assessment=assessment
    )


@cache
def exact_times():
    times = np.sort(np.random.default_rng(1).exponential(2e7, 150))
    return undated(FaultData(times, np.zeros(150), np.ones(150)), (1e6, 5e6, 2e7))


def changed(target, **fields):
    return replace(target, **fields) if is_dataclass(target) else target.model_copy(update=fields)


def with_facts(target, **fields):
    facts = changed(target.assessment.facts, **fields)
    return changed(target, assessment=changed(target.assessment, facts=facts))


def with_estimates(target, **fields):
    estimates = changed(target.assessment.estimates, **fields)
    return changed(target, assessment=changed(target.assessment, estimates=estimates))


def bare(name, issues=None):
    sources = {"issues": issues or SourceHealth(ok=None)}
    return target_of(name=name, kind="github", options=TargetOptions(), sources=sources)


def with_drop(target, **fields):
    drop = changed(target.assessment.drop, **fields)
    return changed(target, assessment=changed(target.assessment, drop=drop))


def with_line(target, **fields):
    """With its newest release line changed."""
    newest, *older = target.estimates.lines
    return with_estimates(target, lines=(changed(newest, **fields), *older))


def doubted(target, reason="share_collapsed", cause="The cause.", remedy="Set bugs.every_issue."):
    return with_facts(target, caveats=(Caveat(reason, cause, remedy),))


def on_github(target, **fields):
    return changed(target, kind="github", url=HOME, **fields)


@cache
def with_markup():
    """Markup in every place where a user's text reaches the page of a target with estimates."""
    target = on_github(simulated("regression"), name=MARKUP)
    facts, estimates, drop = target.assessment.facts, target.estimates, target.assessment.drop
    workflows = (changed(facts.ci.workflows[0], workflow=f"Workflow {MARKUP}"),)
    tallies = {
        kind: (Tally(name=f"{kind} {MARKUP}", issues=3),) for kind in ("by_label", "by_type", "left_out")
    }
    target = with_facts(
        target,
        ci=changed(facts.ci, failure_streaks={MARKUP: 3}, workflows=workflows),
        note=f"Note {MARKUP}",
        counting=changed(facts.counting, setting=f"Setting {MARKUP}", **tallies),
        slicing=changed(facts.slicing, severe=f'bugs: {{labels: ["{MARKUP}"]}}'),
        versioning=changed(facts.versioning, tags=f"Tags {MARKUP}"),
    )
    *earlier, last = estimates.charts.releases
    releases = (*(changed(one, name="<script>") for one in earlier), changed(last, name=MARKUP))
    target = with_estimates(
        target,
        charts=changed(estimates.charts, releases=releases),
        lines=tuple(changed(one, line=f"{one.line}<img src=x>") for one in estimates.lines),
        slices=tuple(changed(one, name=f"{one.name} {MARKUP}") for one in estimates.slices),
        effects=(effect(covariate=f"Covariate {MARKUP}"),),
    )
    target = with_drop(
        target,
        episode=changed(drop.episode, after_release=MARKUP),
        suspects=(changed(drop.suspects[0], name=f"Suspect {MARKUP}"),),
        slices=(changed(drop.slices[0], name=f"Slice {MARKUP}"),),
        reports=(changed(drop.reports[0], key=f"../{MARKUP}", title=f"Title {MARKUP}"),),
        search=f"label:{MARKUP}#&q=",
    )
    return changed(target, sources={"issues": READ, "runs": SourceHealth(ok=False, error=f"Error {MARKUP}")})


@cache
def flooded_by(bot):
    target = on_github(simulated("regression"), name="acme/flooded")
    suspect = changed(target.assessment.drop.suspects[0], kind="bot", name=bot)
    return with_drop(target, suspects=(suspect,), reports_of=suspect, bots_alone=True)


def effect(**fields):
    usual = {"lag": "weeks before", "estimate": 0.2, "lower": 0.04, "upper": 0.365, "standard_deviation": 2}
    return CovariateEffect(**usual | fields)


@cache
def with_markup_in_a_label():
    return assessed(
        replace(project("unlabelled"), name="acme/labels", bug_label=lambda day: "<script>alert(1)</script>")
    )


@cache
def every_state():
    busy = simulated("busy")
    failed = changed(busy.assessment, estimates=None, fit_error="the worker ran out of memory")
    return (
        *(simulated(one.name.removeprefix("simulated/")) for one in PROJECTS),
        changed(with_code("blocked"), name="acme/with-code"),
        clone_with_markup(),
        exact_times(),
        with_markup(),
        with_markup_in_a_label(),
        doubted(flooded_by(MARKUP), cause=MARKUP, remedy=MARKUP),
        bare("acme/syncing"),
        bare("acme/" + "refused" * 14, FAILING),
        changed(busy, name="acme/stale", stale=True, sources={"issues": FAILING}),
        changed(busy, name="acme/behind", sources={"issues": FAILING}),
        changed(busy, name="acme/failed-fit", assessment=failed),
    )


def snapshot(*targets, **fields):
    return Snapshot(NOW, targets, **fields)
