"""What the daemon serves at one moment."""

import zlib
from dataclasses import dataclass
from typing import Self

from prometheus_client import ProcessCollector, generate_latest

from monitor.targets.snapshot import Snapshot

_PROCESS = ProcessCollector(registry=None)
_GZIP_FORMAT = 16 + zlib.MAX_WBITS


@dataclass(frozen=True)
class Published:
    """A snapshot with its scrape, made once so that serving it costs the same for any fleet."""

    snapshot: Snapshot
    metrics: bytes
    process_metrics: bytes
    """Apart, since they would clash with a Pushgateway's own."""
    compressed: bytes

    @classmethod
    def of(cls, snapshot: Snapshot, metrics: bytes) -> Self:
        process = generate_latest(_PROCESS)
        packer = zlib.compressobj(zlib.Z_BEST_SPEED, wbits=_GZIP_FORMAT)
        compressed = b"".join([packer.compress(metrics), packer.compress(process), packer.flush()])
        return cls(snapshot, metrics, process, compressed)
