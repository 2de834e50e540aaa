"""The alerts that are news of the software, for the team that owns it."""

from deploy.generate import thresholds as limits
from deploy.generate.alerts.alert import REPO, Alert, looked_up, own
from monitor.series.caveats import DOUBTS

_ONE_DECIMAL = '{{ printf "%.1f" .Value }}'
# A label that is only partly read makes a rise of its own, which the pages call no drop either.
_UNLESS_RENAMED = 'unless on (job, repo) relmon_counts_in_doubt{reason="label_renamed"}'
_IS_LATEST = 'and ignoring (latest) relmon_release_info{latest="true"}'
_GOAL_ON_SLICE = own("relmon_goal_info", 'slice!=""')
_GOAL_ON_LINE = own("relmon_goal_info", 'release!=""')
_IN_SLICE = " (only those marked {{ .Labels.slice }})"
_LINE = (
    '{{ if eq .Labels.release "latest" }}the latest release{{ else }}release {{ .Labels.release }}{{ end }}'
)
_SLICE = (
    '{{ if eq $labels.kind "severity" }}severe bugs{{ else }}{{ $labels.kind }} {{ $labels.slice }}{{ end }}'
)
_TOO_FAST = "are arriving faster than chance explains. Its page in relmon has the suspects and the reports."


def _of_line(metric: str, text: str) -> str:
    return looked_up(own(metric, "@line"), text)


ABOUT_REPOSITORIES = (
    Alert(
        "RelmonReliabilityDropped",
        "critical",
        limits.HOLD_DROP,
        f"relmon_reliability_drop == 1 {_UNLESS_RENAMED}",
        f"The reliability of {REPO} has dropped.",
        f"In {REPO}, bug reports {_TOO_FAST}",
        about="drop",
    ),
    Alert(
        "RelmonSliceDropped",
        "critical",
        limits.HOLD_DROP,
        f"relmon_slice_drop == 1 {_UNLESS_RENAMED}",
        f"The reliability of {REPO} has dropped for {_SLICE}.",
        f"In {REPO}, reports of {_SLICE} {_TOO_FAST}",
        about="drop",
    ),
    Alert(
        "RelmonReleaseWorse",
        "warning",
        limits.HOLD_GOAL,
        f"relmon_release_worse == 1 {_IS_LATEST}"
        # A failed fit withdraws the lines' gauges, which is no news of the release.
        + " or max without (alertname, alertstate, scope, severity)"
        ' (ALERTS{alertname="RelmonReleaseWorse", alertstate="firing"})'
        " and on (job, repo) relmon_fit_success == 0",
        f"Release {{{{ $labels.line }}}} of {REPO} is doing worse than earlier ones.",
        f"Release {{{{ $labels.line }}}} of {REPO} has had more reports than earlier ones had at its age, "
        "beyond chance."
        + _of_line(
            "relmon_release_rate_factor",
            f" Since it came out it has had {_of_line('relmon_release_faults_since_release', '{{ .Value }}')}"
            f", which is {_ONE_DECIMAL} times as many"
            f" ({_of_line('relmon_release_rate_factor_lower', _ONE_DECIMAL)}"
            f" to {_of_line('relmon_release_rate_factor_upper', _ONE_DECIMAL)}).",
        ),
    ),
    Alert(
        "RelmonPatchSuspect",
        "warning",
        limits.HOLD_PATCH,
        "relmon_patch_suspect == 1",
        f"Patch {{{{ $labels.patch }}}} of {REPO} looks bad.",
        f"Patch {{{{ $labels.patch }}}} of {REPO} has an open regression or severe bug, or clearly more "
        "reports than earlier patches had. Its page in relmon lists them.",
    ),
    Alert(
        "RelmonCountsInDoubt",
        "warning",
        limits.HOLD_DOUBT,
        "relmon_counts_in_doubt == 1",
        f"The bug counts of {REPO} are in doubt.",
        f"The bug counts of {REPO} cannot be taken at face value. "
        + "".join(
            f'{{{{ if eq $labels.reason "{one}" }}}}{words}. {{{{ end }}}}' for one, words in DOUBTS.items()
        )
        + "Until that is mended no goal counts as met, and a drop may go unseen.",
    ),
    Alert(
        "RelmonReliabilityBelowGoal",
        "warning",
        limits.HOLD_GOAL,
        "relmon_goal_reliability_ratio"
        " < ignoring (horizon) group_left (horizon) relmon_goal_min_reliability_ratio",
        f"{REPO} is below its reliability goal.",
        f"The chance of no new bug in {REPO}"
        # With both, the slice has the reliability goal and the line the other.
        + looked_up(_GOAL_ON_SLICE, _IN_SLICE, looked_up(_GOAL_ON_LINE, f" (on {_LINE})"))
        + " within {{ $labels.horizon }} is "
        "{{ if lt $value 0.01 }}under 1%{{ else }}{{ humanizePercentage $value }}{{ end }}."
        + looked_up(
            own("relmon_goal_min_reliability_ratio"), " The goal is {{ humanizePercentage .Value }}."
        ),
    ),
    Alert(
        "RelmonResidualFaultsAboveGoal",
        "warning",
        limits.HOLD_GOAL,
        'relmon_goal_residual_faults and ignoring (goal) relmon_goal_met{goal="residual"} == 0',
        f"{REPO} has more reports to come than its goal allows.",
        'About {{ printf "%.1f" $value }} '
        + looked_up(
            _GOAL_ON_LINE,
            f"reports are still to come on {_LINE} of {REPO}.",
            f"reports are still to come in {REPO}{looked_up(_GOAL_ON_SLICE, _IN_SLICE, ' (all bugs)')}.",
        )
        + looked_up(own("relmon_goal_max_residual_faults"), " The goal is at most {{ .Value }}."),
    ),
    Alert(
        "RelmonCIFailing",
        "warning",
        limits.HOLD_CI,
        f"relmon_ci_failure_streak >= {limits.CI_FAILURE_STREAK}",
        f"CI keeps failing on the default branch of {REPO}.",
        "The workflow {{ $labels.workflow }} has failed {{ $value }} times in a row "
        f"on the default branch of {REPO}.",
    ),
)
