"""Keeps the store in step with GitHub."""

from monitor.store import SourceHealth
from monitor.sync.collector import Collector, Usage
from monitor.sync.jobs import Progress
from monitor.sync.ledger import read_watched
from monitor.sync.watchlist import Watched

SyncService = Collector

__all__ = ["Collector", "Progress", "SourceHealth", "SyncService", "Usage", "Watched", "read_watched"]
