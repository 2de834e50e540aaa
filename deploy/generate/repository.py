"""The repository dashboard: the present, then the past, the models and CI."""

from collections.abc import Iterator

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.common import BigValueColorMode, VizOrientation

from deploy.generate import frame, panels
from deploy.generate.frame import NO_ESTIMATE
from deploy.generate.panels import Column, figures, graph
from deploy.generate.queries import Scope, labelled, urgency
from deploy.generate.thresholds import CI_SUCCESS_GOOD, CI_SUCCESS_POOR, PAGES_URL

Panels = Iterator[Builder[model.Panel]]

_REPO = Scope('repo="$repo"')
_HORIZON = 'horizon="$horizon"'
_NO_RUNS = "No recent CI runs"
_LOWER, _UPPER = "As few as", "As many as"
_TRENDS = {
    "improving": ("Improving", "green"),
    "steady": ("Steady", "blue"),
    "worsening": ("Worsening", "orange"),
    "too_few_faults": ("Too few faults", "gray"),
}


class _Annotation(model.AnnotationQuery, Builder[model.AnnotationQuery]):
    """The SDK lacks the keys that are special to Prometheus's annotations."""

    def build(self) -> model.AnnotationQuery:
        return self

    def to_json(self) -> dict[str, object]:
        return super().to_json() | {"titleFormat": self.name, "step": "1h"}


def repository_dashboard() -> dashboard.Dashboard:
    alarm = f"{_REPO.history('relmon_reliability_drop')} == 1"
    pages = (
        dashboard.TextBoxVariable("pages")
        .label("relmon's address")
        .description("Where your browser reaches relmon's own pages, which plot the future and give reasons.")
        .default_value(PAGES_URL)
        .current(model.VariableOption(True, PAGES_URL, PAGES_URL))
    )
    board = (
        frame.new_dashboard(
            frame.REPOSITORY_UID,
            "relmon: repository",
            "One repository's reliability, faults left, models and CI.",
            frame.repo_variable(),
        )
        .with_variable(pages)
        .link(frame.link("Its page in relmon", "${pages:raw}/repos/${repo:raw}").target_blank(True))
        .link(frame.link("Fleet", frame.dashboard_url(frame.FLEET_UID)))
        .annotation(_Annotation("Reliability dropped", panels.DATA_SOURCE, icon_color="red", expr=alarm))
    )
    sections = {"Now": (*_outlook(), *_standing()), "History": _history(), "Models": _models(), "CI": _ci()}
    for title, section in sections.items():
        board.with_row(dashboard.Row(title))
        for panel in section:
            board.with_panel(panel)
    return board


def _outlook() -> Panels:
    yield (
        figures("State", frame.STATE_HELP, {"": urgency(_REPO)}, frame.NOT_SCRAPED, width=6)
        .mappings(panels.worded(frame.state_words(_REPO)))
        .color_mode(BigValueColorMode.BACKGROUND_SOLID)
    )
    yield (
        figures(
            "Chance of no new fault",
            "Reliability: the chance that no fault is reported within each span from now.",
            {"in {{horizon}}": f"sort_desc({_REPO.now('relmon_reliability_ratio', by='horizon')})"},
            NO_ESTIMATE,
            width=6,
        )
        .unit("percentunit")
        .decimals(0)
        .mappings(panels.chances())
    )
    yield figures(
        "New faults in the next $horizon",
        "How many faults to expect. Nine times in ten, the count should lie between the two ends.",
        {name: _REPO.now(metric, _HORIZON) for name, metric in _band("relmon_forecast_faults").items()},
        NO_ESTIMATE,
        width=6,
    )
    yield figures(
        "Faults left to find",
        "Residual faults of the present window, with the 90% interval. Shown only where the data support "
        "an estimate, which takes reports that have clearly slowed. relmon's own page gives the reason.",
        {name: _REPO.trusted(metric) for name, metric in _band("relmon_residual_faults").items()},
        "Cannot tell",
        width=6,
    ).decimals(0)


def _standing() -> Panels:
    goals = {
        "reliability": "relmon_goal_min_reliability_ratio",
        "residual": "relmon_goal_max_residual_faults",
    }
    in_doubt = (labelled(f"-group({_REPO.select(metric)})", "goal", goal) for goal, metric in goals.items())
    yield figures(
        "Goals",
        "Whether the goals in relmon's settings are met. The residual goal is met only where the whole "
        "90% interval is within it.",
        {"{{goal}}": " or ".join((_REPO.now("relmon_goal_met", by="goal"), *in_doubt))},
        "None set",
        width=6,
    ).mappings(panels.worded({1: ("Met", "green"), 0: ("Not met", "orange"), -1: ("Cannot tell", "gray")}))
    yield (
        figures(
            "Time until the goals",
            "How long until each goal is reached at the present pace. One that is out of reach is left out.",
            {"{{goal}}": _REPO.now("relmon_goal_wait_seconds", by="goal")},
            NO_ESTIMATE,
            width=6,
        )
        .unit("s")
        .mappings(panels.worded({0: ("Now", "text")}))
    )
    yield figures(
        "Open faults", "Faults whose issue is still open.", {"": _REPO.now("relmon_faults_open")}, "Unknown"
    )
    yield figures(
        "Repair time",
        "Median time from a fault's issue being opened to its closing, for those closed in the last 90 days.",
        {"": _REPO.now("relmon_repair_time_seconds")},
        "None closed lately",
    ).unit("s")
    yield (
        figures("Data age", "Time since the faults were last read.", {"": _REPO.data_age()}, "Never read")
        .unit("s")
        .thresholds(frame.AGE_COLORS)
    )


def _history() -> Panels:
    history = _REPO.history
    yield (
        graph(
            "Chance of no new fault",
            "Reliability as forecast at each moment, for each span ahead. The dashed line is the goal.",
            {
                "in {{horizon}}": history("relmon_reliability_ratio", by="horizon"),
                "Goal, in {{horizon}}": history("relmon_goal_min_reliability_ratio", by="horizon"),
            },
            NO_ESTIMATE,
        )
        .unit("percentunit")
        .max(1)
        .override_by_query("B", panels.dashed("orange"))
    )
    forecast = graph(
        "New faults in the next $horizon",
        "The forecast as it stood at each moment, with its 90% band. relmon's own page plots the future.",
        {name: history(metric, _HORIZON) for name, metric in _band("relmon_forecast_faults").items()},
        NO_ESTIMATE,
    )
    yield panels.with_band(forecast, "Expected", _LOWER, _UPPER)
    estimate, trusted = history("relmon_residual_faults"), history("relmon_residual_trusted")
    lines = {"Expected": f"{estimate} and {trusted} == 1", "Not trusted": f"{estimate} and {trusted} == 0"}
    residual = graph(
        "Faults left to find",
        "Residual faults with their 90% band. Decide on them only where there is a thick blue line: "
        "elsewhere the data did not support an estimate. The band has no top where they set no bound. "
        "A new window starts a new count.",
        {
            _LOWER: history("relmon_residual_faults_lower"),
            "{{line}}": " or ".join(labelled(query, "line", name) for name, query in lines.items()),
            _UPPER: f"{history('relmon_residual_faults_upper')} < Inf",
            "Goal": history("relmon_goal_max_residual_faults"),
        },
        "Cannot tell",
    )
    yield (
        panels.with_band(residual, "Expected", _LOWER, _UPPER)
        .override_by_name("Not trusted", panels.dashed("gray"))
        .override_by_name("Goal", panels.dashed("orange"))
    )
    yield _verdicts()
    yield graph(
        "Faults a day",
        "The rate at which new faults were expected.",
        {"Expected": history("relmon_fault_intensity")},
        NO_ESTIMATE,
    )
    yield graph(
        "Faults found",
        "Faults in the window that the models are fitted to, and those still open from the whole history.",
        {"In the window": history("relmon_window_faults"), "Still open": history("relmon_faults_open")},
        "No faults on record",
    ).decimals(0)


def _verdicts() -> Builder[model.Panel]:
    """One panel has one set of words, so each row has codes of its own."""
    trends = dict(enumerate(_TRENDS, 10))
    in_state = {code: _REPO.history("relmon_trend_state", f'state="{name}"') for code, name in trends.items()}
    return panels.timeline(
        "Alarm, trend and trust",
        "Whether faults arrived faster than chance explains, whether they were slowing down or speeding up "
        "over the window, and whether the data supported an estimate of the faults left.",
        {
            "Alarm": _REPO.history("relmon_reliability_drop"),
            "Trend": " or ".join(f"{code} * ({query} == 1)" for code, query in in_state.items()),
            "Faults left": f"20 + {_REPO.history('relmon_residual_trusted')}",
        },
        NO_ESTIMATE,
        {
            0: ("Off", "green"),
            1: ("Reliability dropped", "red"),
            **{code: _TRENDS[name] for code, name in trends.items()},
            20: ("Cannot tell", "gray"),
            21: ("Trusted", "green"),
        },
    )


def _models() -> Panels:
    names = _REPO.now("relmon_model_info", by="family, model, covariates, status")

    def of_best(metric: str, where: str = "") -> str:
        return f"{names} * on (family) group_left () {_REPO.now(metric, where, by='family')}"

    yield panels.rows(
        "Best models",
        "The best growth curve without covariates (nhpp) and with them (pi). A lower AIC fits better. "
        "These are each model's own figures, with no allowance for doubt: decide on those at the top.",
        {"family": "Family", "model": "Model", "covariates": "Covariates", "status": "Fit"},
        (
            Column("AIC", of_best("relmon_model_aic"), {"decimals": 1}),
            Column(
                "Reliability",
                of_best("relmon_model_reliability_ratio", _HORIZON),
                {"unit": "percentunit", "decimals": 0, "mappings": panels.chances()},
            ),
            Column("Faults left", of_best("relmon_model_residual_faults"), {"decimals": 0}),
        ),
        "–",
        (12, 8),
    ).min_width(80)
    factors = f"clamp(exp({_REPO.now('relmon_covariate_effect', by='covariate')}), 0.1, 10)"
    yield (
        figures(
            "Covariate effects",
            "The multiple of the fault rate that goes with one standard deviation more of each activity, by "
            "the best model with covariates. It proves no cause. Activities that rise together can show "
            "huge effects that cancel out.",
            {"{{covariate}}": f"sort_desc({factors})"},
            "None found",
            width=6,
        )
        .height(8)
        .orientation(VizOrientation.AUTO)
        .unit("suffix:×")
        .decimals(2)
        .mappings(panels.worded({0.1: ("under 0.1×", "gray"), 10: ("over 10×", "gray")}))
        .thresholds(panels.colors("green", (1, "orange")))
    )
    yield panels.shares(
        "What the forecast rests on",
        "The forecast mixes several forecasters. This is the share of each.",
        "member",
        f"sort_desc({_REPO.now('relmon_forecast_weight_ratio', by='member')})",
        NO_ESTIMATE,
        width=6,
    )


def _ci() -> Panels:
    def by_branch(metric: str) -> dict[str, str]:
        return {"{{branch_kind}}": _REPO.history(metric, by="branch_kind")}

    of_runs = "in the 28 days before, on the default branch and on the others."
    yield (
        figures(
            "Default branch: runs that pass",
            "The share of the last 28 days' runs that passed. Cancelled and skipped runs do not count.",
            {"": _REPO.now("relmon_ci_success_ratio", 'branch_kind="default"')},
            _NO_RUNS,
            width=8,
        )
        .height(8)
        .unit("percentunit")
        .decimals(0)
        .thresholds(panels.colors("red", (CI_SUCCESS_POOR, "orange"), (CI_SUCCESS_GOOD, "green")))
    )
    yield graph(
        "Default branch: failures in a row",
        "Each workflow's streak. A run that passes ends it, and a cancelled or skipped one does not.",
        {"{{workflow}}": _REPO.history("relmon_ci_failure_streak", by="workflow")},
        _NO_RUNS,
        width=16,
    ).decimals(0)
    for title, meaning, metric, unit in (
        ("Runs that pass", "The share of runs that passed", "relmon_ci_success_ratio", "percentunit"),
        ("Flaky runs", "The share that passed only when run again", "relmon_ci_rerun_ratio", "percentunit"),
        ("Run duration", "The median duration of the runs", "relmon_ci_run_duration_seconds", "s"),
    ):
        yield graph(title, f"{meaning} {of_runs}", by_branch(metric), _NO_RUNS, width=8).unit(unit)


def _band(metric: str) -> dict[str, str]:
    return {_LOWER: f"{metric}_lower", "Expected": metric, _UPPER: f"{metric}_upper"}
