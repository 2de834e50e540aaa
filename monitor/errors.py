"""The error that commands show as one message, with no traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class UserError(Exception):
    """Bad usage or input. The message names the cause and, where there is one, the remedy."""


@contextmanager
def as_user_error() -> Iterator[None]:
    """For calls into `estimation`, which refuses bad names and sizes with a ValueError."""
    try:
        yield
    except ValueError as error:
        raise UserError(str(error)) from None


def suggestion(given: str, known: Iterable[str]) -> str:
    """A "did you mean" sentence to append to a message, or nothing where no name is close."""
    by_lower_case = {name.lower(): name for name in known}
    close = get_close_matches(given.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""
