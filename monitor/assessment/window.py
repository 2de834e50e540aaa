"""Which stretch of a series the growth models are fitted to."""

from datetime import timedelta
from fnmatch import fnmatchcase

import numpy as np

from estimation.window import auto_window
from monitor.formatting import counted, when
from monitor.series.observations import ReleaseMark
from monitor.series.series import TargetSeries
from monitor.settings.targets import Window, WindowRule
from monitor.settings.values import in_days

_WHOLE = "the whole history"


def choose_window(series: TargetSeries, rule: Window) -> tuple[int, str]:
    """The window's first interval, and the window in words."""
    if obstacle := obstacle_to(rule, series):
        return 0, f"{_WHOLE}, as {obstacle}"
    if isinstance(rule, WindowRule):
        return _by_rule(series, rule)
    # Without dates there are no release lines: the data are one test campaign.
    if rule == "all" or series.facts.start is None:
        return 0, _WHOLE
    starts = [
        release for release in series.releases if release.starts_line and release.time < series.data.end
    ]
    lines = {_interval_at(series, release.time): release for release in starts}
    first = auto_window(series.data, lines)
    return first, _since_release(series, lines[first]) if first in lines else _since(series, first)


def obstacle_to(rule: Window, series: TargetSeries) -> str | None:
    """Why the rule cannot be applied to this series, if it cannot."""
    if not isinstance(rule, WindowRule):
        return None
    if rule.release is not None and not _latest_match(series, rule):
        return f"no release matches {rule.release!r}"
    if rule.since and not series.facts.start:
        return "the data have no dates"
    if rule.since and series.facts.start and (rule.since - series.facts.start).days >= series.data.end:
        return f"the data end before {rule.since}"
    return None


def _latest_match(series: TargetSeries, rule: WindowRule) -> ReleaseMark | None:
    return next((one for one in reversed(series.releases) if fnmatchcase(one.name, rule.release or "")), None)


def _by_rule(series: TargetSeries, rule: WindowRule) -> tuple[int, str]:
    if release := _latest_match(series, rule):
        return _interval_at(series, release.time), _since_release(series, release)
    if rule.since and series.facts.start:
        first = _interval_at(series, (rule.since - series.facts.start).days)
    else:
        end = np.ceil(series.data.end) if series.ends_today else series.data.end
        first = _interval_at(series, end - in_days(rule.last or timedelta()))
    return first, _since(series, first)


def _interval_at(series: TargetSeries, time: float) -> int:
    """The interval in which that time falls, or the last one that has a width."""
    ends = series.data.time
    return int(min(np.searchsorted(ends, time, side="right"), np.searchsorted(ends, ends[-1])))


def _since(series: TargetSeries, first: int) -> str:
    if first == 0:
        return _WHOLE
    start = float(series.data.time[first - 1])
    return f"the {counted(series.data.end - start, series.facts.unit)} since {when(start, series.facts)}"


def _since_release(series: TargetSeries, release: ReleaseMark) -> str:
    return f"the time since release {release.name} ({when(release.time, series.facts)})"
