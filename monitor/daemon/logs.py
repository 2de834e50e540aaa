"""Logs on standard error, as text or as one JSON object a line."""

import json
import logging
import sys
from datetime import UTC, datetime

from monitor.formatting import printable
from monitor.settings.schema import Log

_OWN_PACKAGES = ("monitor", "connectors", "estimation")


class _Handler(logging.Handler):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def emit(self, record: logging.LogRecord) -> None:
        try:
            # Looked up each time, since a progress display takes standard error over.
            sys.stderr.write(f"{self._line(record)}\n")
        except Exception:
            self.handleError(record)

    def _line(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        entry = {"time": time, "level": record.levelname.lower(), "message": record.getMessage()}
        if record.exc_info:
            entry["traceback"] = logging.Formatter().formatException(record.exc_info)
        if self._as_json:
            return json.dumps(entry)
        line = f"{time} {entry['level']:<7} {printable(entry['message'])}"
        return f"{line}\n{entry['traceback']}" if record.exc_info else line


def set_up_logs(settings: Log) -> None:
    """Libraries only get to report errors: their debug output holds request headers."""
    logging.basicConfig(level=logging.ERROR, handlers=[_Handler(settings.format == "json")], force=True)
    logging.captureWarnings(True)
    for package in _OWN_PACKAGES:
        logging.getLogger(package).setLevel(settings.level.upper())
