"""The drop alarm: are faults arriving faster than this project's own recent rate explains?"""

from estimation.alarm.detector import Drop, Sensitivity, drop_episodes, drop_signal

__all__ = ["Drop", "Sensitivity", "drop_episodes", "drop_signal"]
