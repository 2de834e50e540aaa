"""What a pass may ask about the records of its repository, its own unpublished ones included."""

import json
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any

from connectors.records import Commit, Issue, Release, Run
from monitor.store.database import Reader, Writer
from monitor.store.rows import moment
from monitor.store.tables import PENDING, PUBLISHED, TABLES

_ISSUES = TABLES["issues"].current


class StoredRecords:
    def __init__(self, database: Reader | Writer, repo_id: int) -> None:
        self._database = database
        self._repo_id = repo_id

    def issues_numbered(self, numbers: Collection[int]) -> dict[int, Issue]:
        return {issue.number: issue for issue in self._with_keys("issues", numbers)}

    def issues_updated(self, start: datetime, end: datetime) -> set[int]:
        """The numbers of those last updated from `start` to just before `end`."""
        found = self._ask(
            f"SELECT number FROM issues WHERE {_ISSUES} AND updated_at >= :start AND updated_at < :end",
            start=start.timestamp(),
            end=end.timestamp(),
        )
        return {number for (number,) in found}

    def issues_labelled(self, name: str) -> dict[int, datetime]:
        """The last update, by number, of those with a label or a type of this name. No pull requests."""
        found = self._ask(
            f"SELECT number, updated_at FROM issues WHERE {_ISSUES} AND NOT is_pull_request "
            "AND (issues.type = :name OR :name IN (SELECT value FROM json_each(labels)))",
            name=name,
        )
        return {number: datetime.fromtimestamp(updated_at, UTC) for number, updated_at in found}

    def last_issue_update(self) -> datetime | None:
        """Among those published."""
        return moment(self._ask(f"SELECT max(updated_at) FROM issues WHERE {PUBLISHED}")[0][0])

    def labels_before_pass(self) -> set[str]:
        found = self._ask(f"SELECT DISTINCT labels FROM issues WHERE {PUBLISHED}")
        return {label for (labels,) in found for label in json.loads(labels)}

    def commits_without_lines(self) -> tuple[Commit, ...]:
        return self._read("commits", f"{PUBLISHED} AND lines_changed IS NULL")

    def runs_with_ids(self, ids: Collection[int]) -> dict[int, Run]:
        return {run.id: run for run in self._with_keys("runs", ids)}

    def runs_of_pass(self) -> tuple[Run, ...]:
        return self._read("runs", PENDING)

    def releases(self) -> tuple[Release, ...]:
        return self._read("releases", TABLES["releases"].current)

    def _with_keys(self, source: str, keys: Collection[int]) -> tuple[Any, ...]:
        table = TABLES[source]
        where = f"{table.current} AND {table.key} IN (SELECT value FROM json_each(:keys))"
        return self._read(source, where, keys=json.dumps(list(keys))) if keys else ()

    def _read(self, source: str, where: str, **values: object) -> tuple[Any, ...]:
        with self._database.transaction() as db:
            return TABLES[source].read(db, self._repo_id, where, **values)

    def _ask(self, query: str, **values: object) -> list[Any]:
        with self._database.transaction() as db:
            return db.execute(query, {"repo": self._repo_id, **values}).fetchall()
