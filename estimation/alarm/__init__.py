"""The drop alarm: are faults arriving faster than this project's own recent rate explains, and where?"""

from estimation.alarm.cusum import AlarmRule, Drop
from estimation.alarm.detector import Sensitivity, drop_episodes, drop_signal, further_rise
from estimation.alarm.releases import usual_rise
from estimation.alarm.slices import slice_episodes
from estimation.alarm.suspects import Group, Suspect, current_suspects, episode_suspects

__all__ = [
    "AlarmRule",
    "Drop",
    "Group",
    "Sensitivity",
    "Suspect",
    "current_suspects",
    "drop_episodes",
    "drop_signal",
    "episode_suspects",
    "further_rise",
    "slice_episodes",
    "usual_rise",
]
