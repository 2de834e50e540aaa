"""Adds new public names to the list, and refreshes the golden scrape: `python -m tests.released.record`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.released.surface import NAMES, SCRAPE, golden_snapshot, public_names, steady_scrape

if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        snapshot = golden_snapshot(Path(scratch))
    SCRAPE.write_text(steady_scrape(snapshot))
    promised = set(NAMES.read_text().splitlines()) if NAMES.exists() else set()
    NAMES.write_text("".join(f"{name}\n" for name in sorted(promised | public_names(snapshot))))
