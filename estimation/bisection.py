"""The least value for which a condition holds, where it also holds for every greater one."""

import math
from collections.abc import Callable

# Times are found to this relative precision, down to this share of the longest.
_PRECISION = 0.01
_SHORTEST = 1e-4


def least_count(holds: Callable[[int], bool], most: int, least: int = 0) -> int:
    """The least whole number from `least` on for which it holds. It is taken to hold for `most`."""
    while least < most:
        middle = (least + most) // 2
        least, most = (least, middle) if holds(middle) else (middle + 1, most)
    return most


def least_count_near(holds: Callable[[int], bool], guess: int, most: int) -> int:
    """The same from 0 on, in few steps where the guess is close: it strides outwards, then bisects."""
    least, stride, trial = 0, 1, min(guess, most - 1)
    while least <= trial < most:
        if holds(trial):
            most, trial = trial, trial - stride
        else:
            least, trial = trial + 1, trial + stride
        stride *= 2
    return least_count(holds, most, least)


def least_time(holds: Callable[[float], bool], most: float) -> float | None:
    """The least time from 0 to `most` for which it holds, or None. The search is on a log scale."""
    if holds(0.0):
        return 0.0
    if not holds(most):
        return None
    steps = 2 ** math.ceil(math.log2(-math.log(_SHORTEST) / math.log1p(_PRECISION)))

    def time(step: int) -> float:
        return most * _SHORTEST ** (1 - step / steps)

    return time(least_count(lambda step: holds(time(step)), steps, least=1))
