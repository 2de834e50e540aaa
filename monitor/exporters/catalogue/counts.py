"""The gauges of what was counted: faults, issues and CI runs."""

from collections.abc import Callable

from monitor.exporters.catalogue.metric import Metric
from monitor.series.observations import BranchHealth, CiHealth, Observations


def _by_branch(name: str, help: str, read: Callable[[BranchHealth], float | None]) -> Metric[CiHealth]:
    return Metric(name, help, lambda ci: {kind: read(h) for kind, h in ci.branches.items()}, ("branch_kind",))


COUNTS: tuple[Metric[Observations], ...] = (
    Metric(
        "relmon_faults_observed", "Bugs in the whole history, including today's.", lambda f: f.faults_observed
    ),
    Metric("relmon_faults_open", "Bugs that are still open.", lambda f: f.faults_open),
    Metric(
        "relmon_repair_time_seconds",
        "Median time from opening to closing, for the bugs fixed in the last 90 days.",
        lambda f: f.repair_seconds,
    ),
    Metric(
        "relmon_counted_ratio",
        "Share of the last 91 days' issues that count as bugs.",
        lambda f: f.counting.recent_ratio if f.counting else None,
    ),
    Metric(
        "relmon_versioned_ratio",
        "Share of recent bugs that name a version. The figures of releases cover only those.",
        lambda f: f.versioning.recent_ratio if f.versioning else None,
    ),
    Metric(
        "relmon_blockers_open",
        "Open blockers of the next release. Absent if the repository has no way to mark one.",
        lambda f: n.blockers_open if (n := f.next_release) and (n.marked_by or n.blockers_open) else None,
    ),
    Metric(
        "relmon_release_regressions_open",
        "Open regressions that name the release series. Absent if none was ever marked.",
        lambda f: f.open_regressions,
        ("line",),
    ),
)

CI: tuple[Metric[CiHealth], ...] = (
    _by_branch(
        "relmon_ci_success_ratio",
        "Share of the last 28 days' CI runs that passed, on the default branch and on other branches.",
        lambda health: health.success_ratio,
    ),
    _by_branch(
        "relmon_ci_rerun_ratio",
        "Share of the last 28 days' CI runs that passed only on a later attempt.",
        lambda health: health.rerun_ratio,
    ),
    _by_branch(
        "relmon_ci_run_duration_seconds",
        "Median duration of the last 28 days' CI runs.",
        lambda health: health.median_seconds,
    ),
    Metric(
        "relmon_ci_failure_streak",
        "A workflow's failures in a row on the default branch. Cancelled and skipped runs do not end them.",
        lambda ci: ci.failure_streaks,
        ("workflow",),
    ),
    Metric(
        "relmon_ci_workflow_success_ratio",
        "Share of a workflow's runs of the last 28 days that passed on the default branch. The 10 busiest.",
        lambda ci: {one.workflow: one.success_ratio for one in ci.workflows},
        ("workflow",),
    ),
    Metric(
        "relmon_ci_workflow_duration_seconds",
        "Median duration of those runs.",
        lambda ci: {one.workflow: one.median_seconds for one in ci.workflows},
        ("workflow",),
    ),
)
