"""Every state, and every reason for "cannot tell" with the ways out that relmon prints for it."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import yaml

from benchmarks.support.projects import BLOCKER, REGRESSION, SEVERE, Bug, Evidence, Project, at
from connectors.batch import Coverage
from connectors.records import Issue
from monitor.assessment.analysis import Analysis
from monitor.assessment.assess import after_failed_fit
from monitor.assessment.code import assess_code
from monitor.settings import GitTarget
from monitor.store import SourceHealth
from monitor.targets.code_state import CodeState, with_code
from monitor.targets.git import unread_clone
from tests.monitor.trackers import HORIZONS

END = 430.5
ANY = {"min_reliability": 1e-9, "horizon": "1d"}
LATEST = {"release": "latest", "max_residual": 5000}
NEXT, PATCH, LATENT = {"release": "next"}, {"release": "1.3.2"}, {"max_latent": 5000}
OF_REPORTS = ("forecast", "severe", "residual", "release")
DENIED = "GitHub refused the token. Give one that may read the repository."


@cache
def steady(*still_open, end=END, rate=1, **shape):
    """1.3 is 70 days old, and has had two patches."""
    return Project(3, end, rate, 0.5, **shape).evidence(*still_open)


def fading():
    return steady(rate=0.05, half_life=70).with_settings({"window": "all"})


@cache
def code(end=END):
    return Project(3, end, 0, 0).code()[0]


def coded(end=END, **changes):
    return replace(steady(end=end), code=replace(code(end), **changes))


def fixes_until(day, end=END):
    kept = (one if one.landed_at < at(day) else replace(one, is_fix=False) for one in code(end).changes)
    return coded(end, changes=tuple(kept))


def imported(end):
    first, *rest = code(end).changes
    return coded(end, changes=(replace(first, added=1_000_000), *rest))


def changed(change, days=END, evidence=None, every=1):
    """With the issues of the last days changed, or gone where `change` gives None."""
    evidence = evidence or steady()
    issues = (
        change(one) if one.created_at > at(END - days) and one.number % every == 0 else one
        for one in evidence.history.issues
    )
    return evidence.with_history(issues=tuple(filter(None, issues)))


def relabelled(old, *new, days=END, evidence=None, every=1):
    def change(one):
        kept = tuple(label for label in one.labels if label not in old.split())
        return one if kept == one.labels else replace(one, labels=(*kept, *new))

    return changed(change, days, evidence, every)


def added(count, first, last, labels=("bug",), evidence=None, **fields):
    evidence = evidence or steady()
    more = (
        Issue(9000 + index, at(first + (last - first) * index / count), labels=labels, **fields)
        for index in range(count)
    )
    issues = sorted((*evidence.history.issues, *more), key=lambda one: one.created_at)
    return evidence.with_history(issues=tuple(issues))


def retagged(rename):
    releases = (replace(one, tag=rename(one.tag)) for one in steady().history.releases)
    return steady().with_history(releases=tuple(one for one in releases if one.tag))


def failing(source, evidence=None, whole=True):
    evidence = evidence or steady()
    health = SourceHealth(False, evidence.end if whole else None, DENIED, whole)
    return replace(evidence, sources={source: health})


def without_releases():
    return steady().with_history(releases=(), coverage={"issues": Coverage(None, at(END))})


def after_a_failed_fit(evidence):
    target = evidence.judged()
    analysis = Analysis(target.series(), target.options, HORIZONS)
    return replace(target, assessment=after_failed_fit(analysis, "it took too long"))


def as_a_clone(evidence):
    options = GitTarget(git=Path("widget"), goals=evidence.options.goals)
    target = replace(unread_clone(options, None), sources={"code": SourceHealth(True, at(END), whole=True)})
    return with_code(target, CodeState(code=assess_code(evidence.code, options, "widget", at(END))))


def with_unread_code(evidence):
    return with_code(
        replace(evidence.judged(), clone=unread_clone(GitTarget(git=Path()), None).clone), CodeState()
    )


def as_a_report(evidence):
    """With no daemon and no goal, nothing should be renewing the data."""
    return evidence.judged(has_daemon=False)


def setting(key):
    """The way out that gives this key a value, which is read from the printed sentence."""
    *sections, name = key.split(".")
    forms = (
        rf"set {key} to (?P<one>[\w.-]*\w)",
        rf"add (?P<many>[\d, -]+) to {key}",
        rf"{''.join(sections)}: {{{name}: \[(?P<many>.*?)\]}}",
    )

    def follow(evidence, printed):
        found = next(filter(None, (re.search(form, printed) for form in forms)), None)
        assert found, f"no value for {key} in: {printed}"
        text = found["one"] if "one" in found.groupdict() else f"[{found['many']}]"
        value = yaml.safe_load(text.replace("today", str(evidence.end.date())))
        return evidence.with_settings({sections[0]: {name: value}} if sections else {name: value})

    return follow


def naming_it(key, value):
    """The way out that names a key, whose value only the user knows."""
    section, name = key.split(".")
    return doing(key, lambda evidence: evidence.with_settings({section: {name: value}}))


def doing(words, deed):
    """The way out in those words. `deed` gives the evidence afterwards."""

    def follow(evidence, printed):
        assert words in printed
        return deed(evidence)

    return follow


def until(words, make=steady):
    """The same, where the evidence then is that of `make`, under the same settings."""
    return doing(words, lambda evidence: replace(make(), options=evidence.options))


def other_goals(words, goals):
    return doing(
        words, lambda evidence: replace(evidence, options=steady().options).with_settings({"goals": goals})
    )


CHECKED = setting("bugs.checked")


class Situation(NamedTuple):
    make: Callable[[], Evidence]
    goals: dict
    state: str
    code: str | None = None
    """That of the caveat which it shows."""
    ways_out: tuple = ()
    withheld: tuple = ()
    """Of the figures that the estimators give."""
    outcomes: tuple = ("cannot_tell",)
    """Each goal's, or else that of the gate which needs none."""
    judge: Callable = Evidence.judged

    @property
    def evidence(self):
        return self.make().with_settings({"goals": self.goals})


def decided(make, goals, state, *outcomes, **more):
    return Situation(make, goals, state, outcomes=outcomes, **more)


def in_doubt(make, code, *ways_out, state="cannot tell"):
    return Situation(make, ANY, state, code, ways_out, OF_REPORTS)


def barred(make, goals, code, *ways_out, state="steady", **more):
    return Situation(make, goals, state, code, ways_out, **more)


def of_code(make, code, *ways_out):
    return barred(make, LATENT, code, *ways_out, withheld=("latent",))


def of_releases(make, code, *ways_out, **more):
    return barred(make, LATEST, code, *ways_out, withheld=("release",), **more)


def without_figures(make, state, code, *ways_out, **more):
    return Situation(make, ANY, state, code, ways_out, OF_REPORTS, **more)


def no_version(one):
    return replace(one, excerpt=())


def only_the_series(one):
    return replace(one, excerpt=tuple(re.sub(r"\.\d$", "", line) for line in one.excerpt))


def rise(evidence=None, **fields):
    return added(25, END - 5, END, evidence=evidence, **fields)


def moved_tag():
    *earlier, last = code().tags
    return coded(tags=(*earlier, replace(last, branched_at=len(code().changes) - 1)))


def lookalikes():
    return added(600, 1, END, (), title="It crashes", closed_at=at(END))


def growing():
    return (
        steady(half_life=-150)
        .with_history(releases=())
        .with_settings({"window": "all", "alarm": {"sensitivity": "low"}})
    )


SITUATIONS = {
    "all is well": decided(coded, ANY | LATENT | {"max_blockers": 0}, "steady", "met", "met", "met"),
    "bugs dry up": decided(fading, {"max_residual": 500}, "improving", "met"),
    "bugs speed up": decided(growing, ANY, "worsening", "met"),
    "a few bugs": decided(lambda: steady(rate=0.01), ANY, "too few faults", "met"),
    "one goal of two is missed": decided(
        steady, LATEST | {"min_reliability": 0.9}, "goal not met", "not_met", "met"
    ),
    "a worse release": decided(
        lambda: steady(end=475, worse=2.5).with_settings({"alarm": {"handled": [at(360).date()]}}),
        ANY,
        "release worse",
        "met",
    ),
    "a bad patch": decided(
        lambda: steady(Bug(END - 2, ("bug", REGRESSION), "1.3.2")), ANY, "patch suspect", "met"
    ),
    "the next is ready": decided(coded, NEXT, "steady", "met"),
    "the next is blocked": decided(
        lambda: steady(Bug(END - 2, ("bug", BLOCKER), "")), NEXT, "goal not met", "not_met"
    ),
    "a clone": decided(coded, LATENT, "code only", "met", judge=as_a_clone),
    "a miss stands in doubt": decided(
        lambda: steady().with_history(renamed_labels=("bug",)),
        {"min_reliability": 0.9},
        "cannot tell",
        "not_met",
        code="label_renamed",
        withheld=OF_REPORTS,
    ),
    # The counts are in doubt.
    "another label": in_doubt(
        lambda: relabelled("bug regression", "problem", days=120),
        "share_collapsed",
        setting("bugs.labels"),
        CHECKED,
    ),
    "an issue type": in_doubt(
        lambda: changed(
            lambda one: replace(one, labels=(), type="Incident") if "bug" in one.labels else one, 120
        ),
        "share_collapsed",
        naming_it("bugs.types", ["Incident"]),
    ),
    "a backlog": in_doubt(
        lambda: added(40, END - 30, END, ()), "awaiting_triage", until("Label them"), CHECKED
    ),
    "a sliver": in_doubt(
        lambda: added(
            8, 1, END, evidence=relabelled("bug regression", "wrong-code-gen", evidence=changed(no_version))
        ),
        "few_counted",
        setting("bugs.labels"),
        CHECKED,
    ),
    "uncounted reports": in_doubt(lookalikes, "few_counted", naming_it("bugs.titles", ["*crashes"]), CHECKED),
    "a renamed label": in_doubt(
        lambda: steady().with_history(renamed_labels=("bug",)),
        "label_renamed",
        until("reading the issues again"),
    ),
    "an import": in_doubt(
        lambda: added(150, END - 10, END - 9.99),
        "flood",
        setting("bugs.ignore_days"),
        state="reliability dropped",
    ),
    "a deserted tracker": in_doubt(
        lambda: changed(lambda _: None, 50), "tracker_closed", until("watch that tracker"), CHECKED
    ),
    "an archive": in_doubt(
        lambda: steady().with_history(repository=replace(steady().history.repository, is_archived=True)),
        "tracker_closed",
        until("Watch the tracker that has taken over"),
    ),
    "old data": in_doubt(
        lambda: replace(steady(), age=timedelta(hours=5)), "old_data", until("log says why")
    ),
    "a sync from the future": in_doubt(
        lambda: replace(steady(), age=timedelta(days=-1)), "clock", until("Check this machine's clock")
    ),
    "an issue from the future": in_doubt(
        lambda: added(1, END + 900, END + 900), "clock", setting("bugs.ignore_days")
    ),
    # One subject has no figures.
    "no tags": of_releases(lambda: retagged(lambda _: None), "tags_unmatched", until("releases.tags")),
    "other tags": of_releases(
        lambda: steady().with_settings({"releases": {"tags": "core@*"}}),
        "tags_unmatched",
        naming_it("releases.tags", "v*"),
    ),
    "no versions": of_releases(lambda: changed(no_version), "no_versions", until("Ask for the version")),
    "fewer versions": of_releases(
        lambda: changed(lambda one: no_version(one) if one.number % 4 else one, 90), "no_versions", CHECKED
    ),
    "no exact versions": barred(
        lambda: changed(only_the_series), PATCH, "no_versions", until("the exact version")
    ),
    "unread releases": of_releases(
        without_releases, "releases_unread", until("ends by itself"), state="syncing"
    ),
    "another severe label": barred(
        lambda: relabelled(f"{SEVERE} {BLOCKER}", "zeta", days=200),
        ANY | {"slice": "severe"},
        "label_unused",
        naming_it("severe.labels", [SEVERE, BLOCKER, "zeta"]),
        CHECKED,
        withheld=("severe",),
    ),
    "no more components": barred(
        lambda: relabelled("area/core area/ui area/sync", days=60),
        ANY | {"slice": "ui"},
        "label_unused",
        until("Label them"),
        CHECKED,
    ),
    "a shallow clone": of_code(
        lambda: coded(is_shallow=True), "cut_history", until("git fetch --unshallow", coded)
    ),
    "imported code": of_code(
        lambda: imported(END), "import", until("after 730 days", lambda: imported(END + 360))
    ),
    "a young history": of_code(lambda: coded(310), "short_history", until("after 365 days", coded)),
    "dormant code": of_code(
        lambda: replace(steady(end=END + 240), code=code()),
        "dormant",
        until("ends with the next change", lambda: coded(END + 240)),
    ),
    "hardly a fix": of_code(
        lambda: fixes_until(0),
        "few_fixes",
        until("code.fix_messages", coded),
        other_goals("go by the bug reports", ANY),
    ),
    "fewer fixes": of_code(
        lambda: fixes_until(300),
        "fixes_unrecognised",
        until("code.fix_messages", coded),
        setting("code.checked"),
    ),
    "a window of no release": barred(
        lambda: fading().with_settings({"window": {"release": "v9.*"}}),
        {"max_residual": 5000},
        "window",
        doing("set window to auto", lambda one: one.with_settings({"window": "all"})),
        state="improving",
        withheld=("residual",),
    ),
    "a rise after a fade": barred(
        lambda: added(7, END - 4, END, evidence=fading()),
        {"max_residual": 5000},
        "rising",
        until("ends with the alarm", fading),
        state="reliability dropped",
        withheld=("residual",),
    ),
    # The figures stand.
    "an alarm": barred(rise, ANY, "alarm", setting("alarm.handled"), state="reliability dropped"),
    "a bot": barred(
        lambda: rise(author="fuzz[bot]", is_bot=True),
        ANY,
        "alarm",
        setting("bugs.exclude_authors"),
        state="bot flood",
    ),
    "late labels": barred(
        lambda: relabelled("bug regression", days=7),
        {"min_reliability": 0.55, "horizon": "1d"},
        "unlabelled",
        until("Label the latest issues"),
        CHECKED,
        state="improving",
    ),
    "a lull": barred(
        lambda: changed(lambda _: None, 9),
        {"min_reliability": 0.55, "horizon": "1d"},
        "unlabelled",
        CHECKED,
        state="improving",
    ),
    "fewer severe labels": barred(
        lambda: relabelled(f"{SEVERE} {BLOCKER}", days=40),
        {"slice": "severe", "min_reliability": 0.5},
        "unlabelled",
        until("Label the latest issues"),
        CHECKED,
    ),
    "bugs go elsewhere": barred(
        lambda: changed(lambda one: None if "bug" in one.labels else one, 120),
        NEXT,
        "unlabelled",
        CHECKED,
        state="improving",
    ),
    "another label for blockers": barred(
        lambda: relabelled(SEVERE, "zeta", days=200).with_settings(
            {"blockers": {"labels": [SEVERE]}, "severe": {"labels": [SEVERE, "zeta"]}}
        ),
        NEXT,
        "unmarked",
        naming_it("blockers.labels", [SEVERE, "zeta"]),
        CHECKED,
    ),
    "patches go unnamed": barred(
        lambda: changed(only_the_series, 30), PATCH, "unmarked", until("the exact version"), CHECKED
    ),
    "a moved tag": barred(
        moved_tag, NEXT | LATENT, "tag_moved", until("Move v1.3.0 back", coded), setting("code.checked")
    ),
    "somewhat fewer fixes": barred(
        lambda: fixes_until(385),
        {"max_latent": 69},
        "fewer_fixes",
        until("code.fix_messages", coded),
        setting("code.checked"),
    ),
    "a patch of today": barred(
        lambda: steady(end=420.5), PATCH, "too_young", until("Ask again tomorrow", lambda: steady(end=421.5))
    ),
    "a lost tag": barred(
        lambda: retagged(lambda tag: None if "1.3." in tag else tag),
        LATEST,
        "newer_line",
        until("tag it"),
        other_goals("give its number", LATEST | {"release": "1.2"}),
    ),
    "an upgrade": barred(
        lambda: steady().with_history(issue_format=2), NEXT, "rereading", until("by itself")
    ),
    "unread code": barred(steady, NEXT, "being_read", until("ends by itself", coded), judge=with_unread_code),
    "no clone": barred(
        lambda: replace(steady(), clone_problem="Install git."),
        LATENT,
        "no_clone",
        until("Install git", coded),
    ),
    "a failed fetch": barred(
        lambda: replace(coded(), clone_problem=DENIED), NEXT, "code_unread", until(DENIED, coded)
    ),
    "a failed sync": barred(
        lambda: failing("issues"), ANY, "sync_failed", until(DENIED), state="sync failing"
    ),
    "releases fail": barred(lambda: failing("releases"), NEXT, "sync_failed", until(DENIED)),
    "an old report": barred(
        lambda: replace(steady(), age=timedelta(hours=5)),
        NEXT,
        "not_synced",
        until("Sync again"),
        judge=as_a_report,
    ),
    # There are no figures at all.
    "stale data": without_figures(
        lambda: replace(steady(), age=timedelta(days=9)), "stale", "not_synced", until("Sync again")
    ),
    "a first sync": without_figures(
        lambda: replace(steady(), sources={"issues": SourceHealth()}),
        "syncing",
        "not_synced",
        until("under way"),
    ),
    "a failed first sync": without_figures(
        lambda: failing("issues", whole=False), "no data", "not_synced", until(DENIED)
    ),
    "a failed fit": without_figures(
        steady, "fit failed", None, until("tried again"), judge=after_a_failed_fit
    ),
    "no bug label": without_figures(
        lambda: steady().with_settings({"bugs": {"labels": ["defect"]}}),
        "no faults",
        None,
        naming_it("bugs.labels", ["bug"]),
    ),
    # The goal asks for what is not there.
    "no end in sight": barred(
        steady,
        {"max_residual": 5000},
        None,
        setting("goals.release"),
        other_goals("goals.min_reliability", ANY),
    ),
    "a first release": barred(
        lambda: steady(end=100), LATEST, None, other_goals("leave goals.release out", ANY)
    ),
    "a release older than the tracker": barred(
        lambda: changed(lambda one: one if one.created_at > at(200) else None),
        LATEST | {"release": "1.0"},
        None,
        other_goals("leave goals.release out", ANY),
    ),
    "a wide range": barred(steady, LATEST | {"max_residual": 80}, None, setting("goals.max_residual")),
    "a wide range of code": barred(coded, {"max_latent": 45}, None, setting("goals.max_latent")),
    "an unknown release": barred(steady, LATEST | {"release": "7.7"}, None, setting("goals.release")),
    "reports on the next": barred(
        steady, LATEST | NEXT, None, other_goals("max_blockers", NEXT | {"max_blockers": 0})
    ),
    "an unknown component": barred(steady, ANY | {"slice": "cor"}, None, naming_it("goals.slice", "core")),
    "nothing severe": barred(
        lambda: relabelled(f"{SEVERE} {BLOCKER}", "zeta"),
        ANY | {"slice": "severe"},
        None,
        naming_it("severe.labels", ["zeta"]),
    ),
    "nothing marks a blocker": barred(
        lambda: relabelled(f"{SEVERE} {BLOCKER} {REGRESSION}", "zeta"),
        NEXT,
        None,
        naming_it("blockers.labels", ["zeta"]),
    ),
    "no code": barred(steady, LATENT, None, until("Add code to this target's sources", coded)),
    "an untagged clone": barred(
        lambda: coded(tags=()), LATENT | {"release": "1.3"}, None, until("Fetch its tags", coded)
    ),
    "a clone has no reports": barred(
        coded, ANY, None, other_goals("goals.max_latent", LATENT), state="code only", judge=as_a_clone
    ),
    "a clone with few releases": barred(
        coded, NEXT, None, naming_it("goals.max_latent", 5000), state="code only", judge=as_a_clone
    ),
}


@cache
def target_in(name):
    situation = SITUATIONS[name]
    return situation.judge(situation.evidence)
