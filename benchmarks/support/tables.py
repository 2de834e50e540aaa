"""The one way in which benchmarks print their results."""

from collections.abc import Iterable, Mapping

import pandas as pd


def print_table(rows: pd.DataFrame | Iterable[Mapping[str, object]], digits: str = ".3g") -> None:
    """Prints rows as a Markdown table, ready for docs/benchmarks.md. `digits` formats the floats."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    print(frame.to_markdown(index=False, floatfmt=digits), end="\n\n", flush=True)
