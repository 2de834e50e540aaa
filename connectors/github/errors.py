"""How a request can fail. Messages are for users, and never hold a token."""

from datetime import datetime


class GitHubError(Exception):
    pass


class Stopped(Exception):
    """The caller asked to stop."""


class Unavailable(GitHubError):
    """No usable reply came. It may pass by itself."""


class Overloaded(Unavailable):
    """The request may have asked for too much at once."""


class TimedOut(Overloaded):
    """The reply took too long or was too large, as it would be again."""


class Unanswered(TimedOut):
    """Not even GitHub's own word that it gave up came in time."""


class Unreachable(Unavailable):
    """No connection could be made, so every repository is affected alike."""


class Untrusted(Unreachable):
    """A certificate was refused, which takes someone to mend."""


class RateLimited(GitHubError):
    def __init__(self, message: str, until: datetime) -> None:
        super().__init__(message)
        self.until = until


class NotSignedIn(GitHubError):
    """The credentials cannot be read, or GitHub does not take them."""


class Misconfigured(GitHubError):
    """GitHub turns requests down whatever they ask for, until a setting here or there is changed."""


class Refused(GitHubError):
    """GitHub understood the request and said no."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(f"GitHub answered {status} ({reason}).")
        self.status = status
        self.reason = reason
