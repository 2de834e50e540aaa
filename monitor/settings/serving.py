"""The settings for serving and pushing the results."""

from pydantic import (
    Field,
)

from monitor.settings.section import Section
from monitor.settings.values import (
    Url,
)


class Pushgateway(Section):
    url: Url
    """Where the Pushgateway listens."""
    job: str = Field(default="relmon", min_length=1)
    """The `job` label of what is pushed. Give each relmon that shares a gateway its own."""
