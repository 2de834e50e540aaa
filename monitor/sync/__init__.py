"""Keeps the store in step with GitHub."""

from monitor.store import SourceHealth
from monitor.sync.jobs import Progress
from monitor.sync.service import SyncService, Usage
from monitor.sync.state_cache import read_watched
from monitor.sync.watchlist import Watched

__all__ = ["Progress", "SourceHealth", "SyncService", "Usage", "Watched", "read_watched"]
