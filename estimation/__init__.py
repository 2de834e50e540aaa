"""Software reliability statistics. Pure: no I/O, no clock, no GitHub."""

from estimation.data import FaultData

__all__ = ["FaultData"]
