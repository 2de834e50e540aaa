"""Data sets that are not ours to ship. They lie beside the checkout; tests skip without them."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
CLASSIC = SHARED / "data" / "classic"
HISTORIES = SHARED / "data" / "histories"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(),
    reason="the reference data sets are not beside this checkout",
)
