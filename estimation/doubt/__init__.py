"""Can the fault counts be believed, or has the labelling changed or stopped?"""

from estimation.doubt.cautious import cautious_faults
from estimation.doubt.reasons import Doubt, DoubtReason, find_doubts
from estimation.doubt.silence import slice_silence, tracker_silent_since

__all__ = ["Doubt", "DoubtReason", "cautious_faults", "find_doubts", "slice_silence", "tracker_silent_since"]
