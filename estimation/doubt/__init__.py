"""Can the fault counts be believed, or has the labelling changed or stopped?"""

from estimation.doubt.reasons import Doubt, cautious_faults, cautious_slice, find_doubts, share_collapse
from estimation.doubt.silence import slice_silence, tracker_silent_since, without_lull

__all__ = [
    "Doubt",
    "cautious_faults",
    "cautious_slice",
    "find_doubts",
    "share_collapse",
    "slice_silence",
    "tracker_silent_since",
    "without_lull",
]
