"""The settings for reaching GitHub."""

from datetime import date, timedelta
from typing import Self

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from monitor.settings.section import LocalPath, Section
from monitor.settings.values import (
    Duration,
    Url,
)


class GitHubApp(Section):
    id: int = Field(gt=0)
    """The App's id."""
    installation_id: int = Field(gt=0)
    """The id of its installation on your organisation."""
    private_key_file: LocalPath
    """The App's private key, in PEM form."""


class GitHub(Section):
    url: Url = "https://api.github.com"
    """The API's address. For Enterprise Server: `https://HOST/api/v3`."""
    token_file: LocalPath | None = None
    """A file that holds the token, read again when it changes. It overrides `GITHUB_TOKEN` and `GH_TOKEN`."""
    app: GitHubApp | None = None
    """Sign in as a GitHub App in place of a token."""
    quota_reserve: float = Field(default=0.1, ge=0, le=0.9)
    """The share of the hourly quota that is left for the token's other users."""
    timeout: Duration = timedelta(seconds=30)
    """How long one reply may take, from the request to its last byte."""
    api_version: str = Field(default="2022-11-28", pattern=r"^\d{4}-\d{2}-\d{2}$")
    """The version of the REST API to ask for. github.com supports this default until March 2028."""
    discovery_interval: Duration = timedelta(hours=1)
    """How often the repositories of `org` targets are listed again."""
    reconcile_interval: Duration = timedelta(days=7)
    """How often each history is checked for changes that leave no trace, such as deleted issues."""

    @field_validator("url")
    @classmethod
    def _api_of_the_website(cls, url: str) -> str:
        return "https://api.github.com" if url in ("https://github.com", "https://www.github.com") else url

    @field_validator("api_version", mode="before")
    @classmethod
    def _unquoted_date(cls, version: object) -> object:
        return version.isoformat() if isinstance(version, date) else version

    @model_validator(mode="after")
    def _one_way_to_sign_in(self) -> Self:
        if self.token_file and self.app:
            raise ValueError("give token_file or app, not both")
        return self
