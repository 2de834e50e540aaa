"""Can the fault counts be believed, or has the labelling changed or stopped?"""

from estimation.doubt.cautious import cautious_faults
from estimation.doubt.reasons import Doubt, DoubtReason, find_doubts

__all__ = ["Doubt", "DoubtReason", "cautious_faults", "find_doubts"]
