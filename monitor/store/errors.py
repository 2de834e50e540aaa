"""What can be wrong with a store."""

from monitor.errors import UserError


class StoreError(UserError):
    """The store cannot be opened, read or written."""


class NoStoreError(StoreError):
    """The folder holds no store yet."""


class StoreInUseError(StoreError):
    """Another process has the store."""
