"""The panels of a repository's CI."""

from deploy.generate import panels
from deploy.generate.panels import Column, figures, graph
from deploy.generate.repository.common import REPO, Panels
from deploy.generate.styles import COLORED_TEXT, SHARE, colors
from deploy.generate.thresholds import CI_SUCCESS_GOOD, CI_SUCCESS_POOR

_NO_RUNS = "No recent CI runs"
_SUCCESS_COLORS = colors("red", (CI_SUCCESS_POOR, "orange"), (CI_SUCCESS_GOOD, "green"))


def ci() -> Panels:
    def by_branch(metric: str) -> dict[str, str]:
        return {"{{branch_kind}}": REPO.history(metric, by="branch_kind")}

    of_runs = "in the 28 days before, on the default branch and on the others."
    yield (
        figures(
            "Default branch: runs that pass",
            "The share of the last 28 days' runs that passed. Cancelled and skipped runs do not count.",
            {"": REPO.now("relmon_ci_success_ratio", 'branch_kind="default"')},
            _NO_RUNS,
        )
        .height(8)
        .unit("percentunit")
        .decimals(0)
        .thresholds(_SUCCESS_COLORS)
    )
    yield panels.rows(
        "Default branch: workflows",
        "The busiest workflows' runs of the last 28 days: the share that passed, and their median duration.",
        {"workflow": "Workflow"},
        (
            Column(
                "Runs that pass",
                REPO.now("relmon_ci_workflow_success_ratio", by="workflow"),
                {**SHARE, "thresholds": _SUCCESS_COLORS.build(), **COLORED_TEXT},
            ),
            Column("Duration", REPO.now("relmon_ci_workflow_duration_seconds", by="workflow"), {"unit": "s"}),
        ),
        _NO_RUNS,
        (10, 8),
    ).sort_by(panels.sorted_by("Runs that pass", descending=False))
    yield graph(
        "Default branch: failures in a row",
        "Each workflow's streak. A run that passes ends it, and a cancelled or skipped one does not.",
        {"{{workflow}}": REPO.history("relmon_ci_failure_streak", by="workflow")},
        _NO_RUNS,
        width=10,
    ).decimals(0)
    for title, meaning, metric, unit in (
        ("Runs that pass", "The share of runs that passed", "relmon_ci_success_ratio", "percentunit"),
        ("Flaky runs", "The share that passed only when run again", "relmon_ci_rerun_ratio", "percentunit"),
        ("Run duration", "The median duration of the runs", "relmon_ci_run_duration_seconds", "s"),
    ):
        yield graph(title, f"{meaning} {of_runs}", by_branch(metric), _NO_RUNS, width=8).unit(unit)
