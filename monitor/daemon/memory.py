"""Sets up a long-lived process so that it spends little time on managing memory."""

import gc

_LARGE_BLOCK = 8 * 2**20


def freeze_imports() -> None:
    """Spares each full garbage collection a walk through all objects of NumPy, SciPy and pandas."""
    gc.collect()
    gc.freeze()


def keep_room_for_arrays() -> None:
    """Once glibc has freed a block, it keeps that much for reuse, and no longer maps each array afresh."""
    bytearray(_LARGE_BLOCK)
