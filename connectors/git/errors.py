"""How reading or fetching a clone can fail. Messages are for users, and never hold a token."""


class GitError(Exception):
    pass


class Stopped(Exception):
    """The caller asked to stop. What was done so far is kept."""


class NoGit(GitError):
    def __init__(self, message: str = "The git program is not installed, or is not on the PATH.") -> None:
        super().__init__(message)


class NotAClone(GitError):
    pass


class EmptyRepository(GitError):
    pass


class UnknownRef(GitError):
    """No commit answers to the name or the date."""


class TooLarge(GitError):
    pass


class NoPermission(GitError):
    pass


class DiskFull(GitError):
    pass


class Hung(GitError):
    pass
