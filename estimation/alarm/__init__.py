"""The drop alarm: are faults arriving faster than this project's own recent rate explains, and where?"""

from estimation.alarm.cusum import Drop
from estimation.alarm.detector import Sensitivity, drop_episodes, drop_signal
from estimation.alarm.slices import slice_episodes
from estimation.alarm.suspects import Group, Suspect, current_suspects, episode_suspects

__all__ = [
    "Drop",
    "Group",
    "Sensitivity",
    "Suspect",
    "current_suspects",
    "drop_episodes",
    "drop_signal",
    "episode_suspects",
    "slice_episodes",
]
