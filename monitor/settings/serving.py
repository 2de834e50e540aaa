"""The settings for serving and pushing the results."""

from typing import Self

from pydantic import Field, model_validator

from monitor.settings.section import LocalPath, Section
from monitor.settings.values import HostNames, Url


class Web(Section):
    config_file: LocalPath | None = None
    """Prometheus's web configuration file, for TLS, client certificates and passwords."""
    external_url: Url | None = None
    """The address at which people reach the pages, for links in alerts."""
    allowed_hosts: HostNames | None = None
    """Answer only to these host names, `localhost`, IP addresses and the host of `external_url`."""


class Pushgateway(Section):
    url: Url
    """Where the Pushgateway listens."""
    job: str = Field(default="relmon", min_length=1)
    """The `job` label of what is pushed. Give each relmon that shares a gateway its own."""
    username: str | None = Field(default=None, min_length=1)
    """The user, for a gateway that asks for a password."""
    password_file: LocalPath | None = None
    """A file that holds that user's password, read at each push."""
    token_file: LocalPath | None = None
    """A file that holds a bearer token, in place of a user and password."""
    ca_file: LocalPath | None = None
    """The authority that signed the gateway's certificate, if the system does not trust it already."""

    @model_validator(mode="after")
    def _one_way_to_sign_in(self) -> Self:
        if (self.username is None) != (self.password_file is None):
            raise ValueError("give username and password_file together")
        if self.username and self.token_file:
            raise ValueError("give username or token_file, not both")
        return self
