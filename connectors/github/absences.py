"""Releases and tags that a list no longer shows. One list's word does not remove them."""

from collections.abc import Collection
from datetime import datetime, timedelta

from pydantic import Field

from connectors.github.passes import CursorPart

# People delete one or two at a time. More look like a wrong list, which is given time to mend.
_FEW = 2
_WAIT_FOR_MANY = timedelta(hours=1)


class Absences(CursorPart):
    since: dict[str, datetime] = Field(default_factory=dict)
    """By tag: when a whole reading of the list first lacked it."""

    def overdue(self, now: datetime) -> set[str]:
        """Those that are gone if one more reading lacks them."""
        if len(self.since) <= _FEW:
            return set(self.since)
        return {tag for tag, since in self.since.items() if abs(now - since) >= _WAIT_FOR_MANY}

    def confirm(self, absent: Collection[str], now: datetime) -> set[str]:
        """Notes what a whole reading lacked, and returns those that are now taken to be gone."""
        gone = self.overdue(now).intersection(absent)
        self.since = {tag: self.since.get(tag, now) for tag in absent if tag not in gone}
        return gone
