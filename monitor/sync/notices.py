"""What the user should know of a sync that is not failing. Each is logged once, when it begins."""

import logging
import threading
from collections.abc import Iterable
from datetime import timedelta

from connectors.batch import Notes

log = logging.getLogger(__name__)

# More than any delay on the way explains.
_CLOCK_TOLERANCE = timedelta(minutes=5)


class Notices:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._standing: dict[str, set[str]] = {}

    def tell_of(self, repository: str, source: str, notes: Notes) -> None:
        messages = [
            f"{repository}: the label {name!r} was renamed or deleted on GitHub. Reading its issues again."
            for name in notes.renamed_labels
        ]
        if not notes.sees_pull_requests:
            messages.append(
                f"{repository}: GitHub leaves pull requests out, so merged_prs is missing. "
                "Give the token read access to Pull requests."
            )
        self._tell(f"{repository} {source}", messages)

    def tell_of_conflicts(self, repositories: Iterable[str]) -> None:
        self._tell(
            "conflicts",
            (
                f"{name} is named by more than one target, with different settings. Only the first is used. "
                "To follow parts of one repository, give it one target with `components`."
                for name in repositories
            ),
        )

    def tell_of_clock(self, error: timedelta) -> None:
        side = "ahead of" if error > timedelta() else "behind"
        message = f"This machine's clock is {side} GitHub's by more than five minutes. Set it right."
        self._tell("clock", [message] if abs(error) > _CLOCK_TOLERANCE else [])

    def _tell(self, topic: str, messages: Iterable[str]) -> None:
        with self._lock:
            before, self._standing[topic] = self._standing.get(topic, set()), set(messages)
            for message in sorted(self._standing[topic] - before):
                log.warning("%s", message)
