"""The SQLite store: raw records, the state of each sync, and results."""

from connectors.batch import Coverage
from connectors.history import History
from monitor.store.errors import NoStoreError, StoreError, StoreInUseError
from monitor.store.state import Lookup, SourceHealth, SyncState
from monitor.store.store import Store

__all__ = [
    "Coverage",
    "History",
    "Lookup",
    "NoStoreError",
    "SourceHealth",
    "Store",
    "StoreError",
    "StoreInUseError",
    "SyncState",
]
