"""The faults left in the code, from the history of its changes and fixes."""

from estimation.latent.backtesting import LatentScore, PastLatent, backtest_latent
from estimation.latent.directories import Directories, DirectoryFaults
from estimation.latent.doubts import Doubt, find_doubt, fix_shortfall
from estimation.latent.model import CurvePoint, Estimate, LatentFaults, RiskyChange, latent_faults
from estimation.latent.releases import NextRelease, ReleaseFaults, by_release, next_release, on_their_days

__all__ = [
    "CurvePoint",
    "Directories",
    "DirectoryFaults",
    "Doubt",
    "Estimate",
    "LatentFaults",
    "LatentScore",
    "NextRelease",
    "PastLatent",
    "ReleaseFaults",
    "RiskyChange",
    "backtest_latent",
    "by_release",
    "find_doubt",
    "fix_shortfall",
    "latent_faults",
    "next_release",
    "on_their_days",
]
