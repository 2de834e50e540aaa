"""A target's issues as one table, and the selectors that make daily series of it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from connectors.fault_rule import FaultRule
from connectors.records import Issue
from estimation.data import Counts
from monitor.series.days import Days


class Reports:
    """One row for each issue, oldest first, with the day of the series on which it falls."""

    def __init__(self, issues: Sequence[Issue], rule: FaultRule, days: Days) -> None:
        self.days = days
        self.table = pd.DataFrame(
            {
                "day": days.index(issue.created_at for issue in issues),
                "is_fault": np.array(
                    [rule.is_fault(issue.labels, issue.type, issue.state_reason) for issue in issues], bool
                ),
            }
        )

    def daily(self, chosen: "pd.Series[bool]") -> Counts:
        """The chosen rows, counted by day."""
        return np.bincount(self.table.day[chosen], minlength=len(self.days))
