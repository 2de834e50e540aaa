"""The panels of the models behind a repository's figures."""

from deploy.generate import panels
from deploy.generate.frame import NO_ESTIMATE
from deploy.generate.panels import Column, figures
from deploy.generate.queries import HORIZON
from deploy.generate.repository.common import REPO, Panels
from deploy.generate.styles import CHANCE, COUNT


def models() -> Panels:
    names = REPO.now("relmon_model_info", by="family, model, covariates, status")

    def of_best(metric: str, where: str = "") -> str:
        return f"{names} * on (family) group_left () {REPO.now(metric, where, by='family')}"

    yield panels.rows(
        "Best models",
        "The best model of each family: nhpp has no covariates, and pi has them. A lower AIC fits better. "
        "These are each model's own figures, with no allowance for doubt: decide on those at the top.",
        {"family": "Family", "model": "Model", "covariates": "Covariates", "status": "Fit"},
        (
            Column("AIC", of_best("relmon_model_aic"), {"decimals": 1}),
            Column("Reliability", of_best("relmon_model_reliability_ratio", HORIZON), CHANCE),
            Column("Reports to come in all", of_best("relmon_model_residual_faults"), COUNT),
        ),
        NO_ESTIMATE,
        (24, 6),
    ).min_width(80)
    lags = REPO.now("relmon_covariate_effect_info", by="covariate, lag")
    ends = {"Multiple": "", "As low as": "_lower", "As high as": "_upper"}
    yield panels.rows(
        "Effects of activity",
        "The multiple of the bug rate that goes with one standard deviation more of an activity, with its "
        "90% range. Only effects that hold up against weekdays, clusters, drift and chance are shown. "
        "None proves a cause.",
        {"covariate": "Activity", "lag": "When"},
        [
            Column(
                title,
                f"{lags} * on (covariate) group_left () "
                f"exp({REPO.now(f'relmon_covariate_effect{end}', by='covariate')})",
                {"unit": "suffix:×", "decimals": 2},
            )
            for title, end in ends.items()
        ],
        "None found",
        (12, 8),
    ).min_width(80)
    yield panels.shares(
        "What the forecast rests on",
        "The forecast mixes several forecasters. This is the share of each.",
        "member",
        f"sort_desc({REPO.now('relmon_forecast_weight_ratio', by='member')})",
        NO_ESTIMATE,
        width=6,
    )
    yield figures(
        "Steps of the last fit",
        "Steps by each method, over all models. A refit starts with EM from the last fit's parameters.",
        {"{{method}}": REPO.now("relmon_fit_steps", by="method")},
        NO_ESTIMATE,
        width=6,
    ).height(8)
