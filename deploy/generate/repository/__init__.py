"""The repository dashboard: the present, its releases and components, then the past, the models and CI."""

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.models import dashboard as model

from deploy.generate import frame, panels
from deploy.generate.repository.ci import ci
from deploy.generate.repository.code import next_release_and_code
from deploy.generate.repository.common import REPO
from deploy.generate.repository.history import history
from deploy.generate.repository.models import models
from deploy.generate.repository.parts import alarm_and_components, releases
from deploy.generate.repository.present import present
from deploy.generate.thresholds import PAGES_URL


class _Annotation(model.AnnotationQuery, Builder[model.AnnotationQuery]):
    """The SDK lacks the keys that are special to Prometheus's annotations."""

    def build(self) -> model.AnnotationQuery:
        return self

    def to_json(self) -> dict[str, object]:
        return super().to_json() | {"titleFormat": self.name, "step": "1h"}


def repository_dashboard() -> dashboard.Dashboard:
    alarm = f"{REPO.history('relmon_reliability_drop')} == 1"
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
            "One repository's reliability, releases, components, models and CI.",
            frame.repo_variable(),
        )
        .with_variable(pages)
        .link(
            frame.link("Its page in relmon", "${pages:raw}/repos/?name=${repo:percentencode}").target_blank(
                True
            )
        )
        .link(frame.link("Fleet", frame.dashboard_url(frame.FLEET_UID)))
        .annotation(_Annotation("Reliability dropped", panels.DATA_SOURCE, icon_color="red", expr=alarm))
    )
    sections = {
        "Now": present(),
        "Next release and code": next_release_and_code(),
        "Releases": releases(),
        "Alarm and components": alarm_and_components(),
        "History": history(),
        "Models": models(),
        "CI": ci(),
    }
    for title, section in sections.items():
        board.with_row(dashboard.Row(title))
        for panel in section:
            board.with_panel(panel)
    return board
