"""Numbers and times as a sentence needs them."""

import math
from datetime import UTC, timedelta

from monitor.assessment.results import Facts, Residual


def chance(probability: float) -> str:
    """Never 0% or 100%: no forecast is that sure."""
    if probability < 0.01:
        return "under 1%"
    return "over 99%" if probability > 0.99 else f"{probability:.0%}"


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"


def chance_beside(probability: float, goal: float) -> str:
    """With as many decimals as it takes to stay on its own side of the goal."""
    if probability < 0.01 <= goal:
        return chance(probability)
    for decimals in range(2, 8):
        shown = round(probability, decimals)
        if 0 < shown < 1 and (shown >= goal) == (probability >= goal):
            return percent(shown)
    return chance(probability)


def amount(value: float) -> str:
    if value >= 10 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.2g}"


def counted(value: float, noun: str) -> str:
    return f"{amount(value)} {noun}{'' if amount(value) == '1' else 's'}"


def when(time: float, facts: Facts) -> str:
    """The date on which a series time falls, or the time itself where the data have no dates."""
    if facts.start is None:
        return f"time {amount(time)}" if time >= 1000 else f"time {time:g}"
    return (facts.start + timedelta(days=math.floor(time))).isoformat()


def data_reach(facts: Facts) -> str:
    if facts.as_of is None:
        return "up to the end of the data"
    return f"as of {facts.as_of.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def residual_range(residual: Residual) -> str:
    if residual.lower is None:
        return "unknown"
    if residual.upper is None:
        return f"{amount(residual.lower)} or more"
    return f"{amount(residual.lower)} to {amount(residual.upper)}"


def printable(text: str) -> str:
    """On one line, and without codes that a terminal would act on."""
    return "".join(char if char.isprintable() else " " for char in text)
