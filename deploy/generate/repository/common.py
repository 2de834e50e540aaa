"""What the repository dashboard's sections share."""

from collections.abc import Iterator

from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.models import dashboard as model

from deploy.generate.queries import Scope

Panels = Iterator[Builder[model.Panel]]

REPO = Scope('repo="$repo"')
LOWER, UPPER = "As few as", "As many as"


def band(metric: str) -> dict[str, str]:
    """A gauge between the two ends of its interval, by their titles."""
    return {LOWER: f"{metric}_lower", "Expected": metric, UPPER: f"{metric}_upper"}
