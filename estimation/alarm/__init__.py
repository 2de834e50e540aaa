"""The drop alarm: are faults arriving faster than this project's own recent rate explains, and where?"""

from estimation.alarm.cusum import Drop
from estimation.alarm.detector import Sensitivity, drop_episodes, drop_signal

__all__ = ["Drop", "Sensitivity", "drop_episodes", "drop_signal"]
