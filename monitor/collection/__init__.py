"""Keeps the store in step with GitHub."""

from monitor.collection.collector import Collector, Usage
from monitor.collection.jobs import Progress
from monitor.collection.ledger import read_watched
from monitor.collection.watchlist import Watched
from monitor.store import SourceHealth

__all__ = ["Collector", "Progress", "SourceHealth", "Usage", "Watched", "read_watched"]
