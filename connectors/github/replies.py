"""What GitHub's replies mean: which are rate limits, timeouts and refusals, and how to say so."""

import re

from connectors.github.errors import GitHubError, Misconfigured, Overloaded, Refused, TimedOut, Unavailable
from connectors.github.transport import Response

_LIMIT_WORDS = re.compile(r"(?i:rate limit|abuse detection)|'RATE_LIMIT")
_SECONDARY_WORDS = re.compile(r"secondary|abuse", re.IGNORECASE)
_TIMEOUT_WORDS = re.compile(r"in time\b|time ?out\b|timed out|resource limits", re.IGNORECASE)
_VERSION_WORDS = re.compile(
    r"api.version|version.*(support|retire|sunset)|unsupported.*version", re.IGNORECASE
)
# GitHub gives up on a request after ten seconds. A 502 that comes in less than half of that is a glitch.
_SLOW_SECONDS = 5


def is_rate_limit(response: Response) -> bool:
    if response.status == 200:
        return bool(_LIMIT_WORDS.search(_query_errors(response)))
    if response.status == 403:
        is_used_up = response.number("x-ratelimit-remaining") == 0
        return is_used_up or "retry-after" in response.headers or bool(_LIMIT_WORDS.search(response.message))
    return response.status == 429 or (response.status == 503 and "retry-after" in response.headers)


def is_secondary_limit(response: Response) -> bool:
    """Whether a rate limit is for all requests, rather than for the hourly quota of one resource."""
    if "retry-after" in response.headers or _SECONDARY_WORDS.search(
        response.message + _query_errors(response)
    ):
        return True
    return response.status != 200 and response.number("x-ratelimit-remaining") != 0


def outcome(response: Response) -> str:
    """The `outcome` under which a request is counted."""
    if is_rate_limit(response):
        return "rate_limited"
    if response.status == 304:
        return "not_modified"
    is_good = response.status < 400 and (response.data is not None or response.status >= 300)
    return "ok" if is_good or response.status == 409 else "error"


def server_error(response: Response, resource: str) -> Unavailable:
    """The error for a status of 408, or of 500 and above."""
    seems_timeout = resource == "graphql" or response.seconds > _SLOW_SECONDS
    if response.status == 504 or (
        response.status == 502 and (seems_timeout or _TIMEOUT_WORDS.search(str(response.data)))
    ):
        return TimedOut(f"GitHub could not answer in time ({response.status}).")
    kind = Overloaded if response.status == 502 else Unavailable
    return kind(f"GitHub had a server error ({response.status}).")


def query_failure(response: Response) -> GitHubError:
    """The error for a GraphQL reply that has no data."""
    if _TIMEOUT_WORDS.search(_query_errors(response)):
        return TimedOut("GitHub's GraphQL API could not answer in time.")
    if "'locations'" in _query_errors(response) and "data" not in response.data:
        return Refused(400, "its GraphQL API does not know the query")
    return Unavailable("GitHub's GraphQL API gave no data.")


def refusal(response: Response, token: str | None, api_version: str) -> GitHubError:
    """The error for any other status that is no success."""
    reason = _reason(response, token)
    if response.headers.get("x-github-sso", "").startswith("required") or "SAML" in reason:
        return Misconfigured(
            f"The organisation requires single sign-on (SSO), and the token is not authorised for it "
            f'({response.status}). Choose "Configure SSO" beside the token in GitHub\'s settings.'
        )
    if response.status == 403 and "IP allow list" in response.message:
        return Misconfigured("The organisation's IP allow list does not have this machine's address (403).")
    if response.status in (400, 410) and _VERSION_WORDS.search(str(response.data)):
        return Misconfigured(
            f"The server does not support version {api_version} of its API ({response.status}). "
            "Set github.api_version to one that it does."
        )
    return Refused(response.status, reason)


def _query_errors(response: Response) -> str:
    return str(response.data.get("errors") or "") if isinstance(response.data, dict) else ""


def _reason(response: Response, token: str | None) -> str:
    if response.data is None:
        return "not a reply of its API: check github.url, which ends in /api/v3 for Enterprise Server"
    reason = response.message.replace(token, "***") if token else response.message
    return " ".join(reason.encode(errors="replace").decode().split())[:200] or "no reason given"
