"""How benchmarks time, sum up and print their results."""

import time
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

Row = dict[str, object]


def print_table(rows: pd.DataFrame | Iterable[Mapping[str, object]], digits: str = ".3g") -> None:
    """Prints rows as a Markdown table, ready for docs/benchmarks.md. `digits` formats the floats."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    print(frame.to_markdown(index=False, floatfmt=digits), end="\n\n", flush=True)


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The mean of a few runs, since the clock is coarse beside quick work."""
    started = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started) / repeats


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.log(list(values)).mean()))
