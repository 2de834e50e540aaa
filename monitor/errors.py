"""The error that commands show as one message, with no traceback."""


class UserError(Exception):
    """Bad usage or input. The message names the cause and, where there is one, the remedy."""
