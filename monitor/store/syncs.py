"""The sync's side of the store: batches, cursors, lookups and failures."""

import json
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from sqlite3 import Connection
from typing import Any
from urllib.parse import urlsplit

from pydantic import TypeAdapter

from connectors.batch import Batch, Coverage, Finish, Notes
from connectors.records import Repository
from monitor.store.database import Reader, Writer
from monitor.store.errors import StoreError
from monitor.store.rows import Rows, moment, seconds
from monitor.store.state import Lookup, Position, SyncState
from monitor.store.stored_records import StoredRecords
from monitor.store.tables import PENDING, TABLES

REPOSITORIES = Rows(Repository)
_STATES = Rows(SyncState)
_LOOKUPS = Rows(Lookup)
_NOTES = TypeAdapter(Notes)
_ONE = "repo_id = ? AND source = ?"


class Syncs:
    def __init__(self, database: Reader | Writer) -> None:
        self._database = database

    def bind_to(self, url: str) -> None:
        """Repository ids mean something on one server only, so a store serves only one."""
        with self._database.transaction() as db:
            (bound,) = db.execute("SELECT url FROM server").fetchone() or (url,)
            in_use = db.execute("SELECT 1 FROM repositories").fetchone()
            if in_use and urlsplit(bound).hostname != urlsplit(url).hostname:
                raise StoreError(
                    f"{self._database.path} holds histories from {bound}, not {url}. "
                    "Give each GitHub server a --state-dir of its own."
                )
            if bound != url:
                # Another port or path may or may not be the same server: read everything again.
                db.execute("UPDATE syncs SET cursor = NULL, pending = NULL")
                db.execute("UPDATE lookups SET cursor = NULL")
                # GitHub may since have dropped the runs.
                for table in TABLES.keys() - {"runs"}:
                    db.execute(f"DELETE FROM {table} WHERE pending")
            db.execute("DELETE FROM server")
            db.execute("INSERT INTO server VALUES (?)", (url,))

    def lookups(self) -> dict[str, Lookup]:
        with self._database.transaction() as db:
            columns = _LOOKUPS.columns.replace("cursor", "CAST(cursor AS BLOB)")
            found = db.execute(f"SELECT target, {columns} FROM lookups")
            return {
                target: _LOOKUPS.read([ids, _text(cursor), *rest]) for target, ids, cursor, *rest in found
            }

    def save_lookup(
        self, target: str, lookup: Lookup, repositories: Iterable[Repository] = ()
    ) -> dict[int, int]:
        """Returns the revision of each of the repositories."""
        with self._database.transaction() as db:
            db.execute(
                f"INSERT OR REPLACE INTO lookups (target, {_LOOKUPS.columns}) "
                f"VALUES (?, {_LOOKUPS.placeholders})",
                (target, *_LOOKUPS.write(lookup)),
            )
            if "/" in target and lookup.repo_ids:
                db.execute("INSERT OR REPLACE INTO names VALUES (?, ?)", (target, lookup.repo_ids[0]))
            return {repository.id: _save_repository(db, repository) for repository in repositories}

    def revisions(self) -> dict[int, int]:
        with self._database.transaction() as db:
            return dict(db.execute("SELECT id, revision FROM repositories"))

    def states(self) -> dict[tuple[int, str], SyncState]:
        """By repository id and source."""
        with self._database.transaction() as db:
            found = db.execute(f"SELECT repo_id, source, {_STATES.columns} FROM syncs")
            return {(repo_id, source): _STATES.read(row) for repo_id, source, *row in found}

    def position(self, repo_id: int, source: str) -> Position:
        query = f"SELECT CAST(cursor AS BLOB), CAST(pager AS BLOB) FROM syncs WHERE {_ONE}"
        with self._database.transaction() as db:
            cursor, pager = db.execute(query, (repo_id, source)).fetchone() or (None, None)
            coverage = coverage_of(db, repo_id).get(source)
            return Position(_text(cursor), _text(pager), coverage, notes_of(db, repo_id, source))

    def records(self, repo_id: int) -> StoredRecords:
        return StoredRecords(self._database, repo_id)

    def save_batch(
        self,
        repo_id: int,
        source: str,
        batch: Batch,
        reconciled_at: datetime | None = None,
        pager: str | None = None,
    ) -> tuple[SyncState, int]:
        """Keeps records and cursor together, or neither. Returns the new state and revision."""
        table, one = TABLES[source], (repo_id, source)
        with self._database.transaction() as db:
            db.execute("INSERT OR IGNORE INTO syncs (repo_id, source) VALUES (?, ?)", one)
            if batch.starts_over:
                table.drop_pending(db, repo_id)
            if batch.gone and table.remove(db, repo_id, batch.gone):
                _raise_revision(db, repo_id)
            table.add_pending(db, repo_id, batch.records)
            if source == "releases" and batch.records:
                _keep_earliest_dates(db, repo_id)
            pending = table.count_pending(db, repo_id)
            db.execute(
                "UPDATE syncs SET cursor = ?, pending = ?, reconciled_at = coalesce(?, reconciled_at), "
                "pager = ?, expected = coalesce(?, expected), error = NULL, waiting = 0, waits_until = NULL "
                f"WHERE {_ONE}",
                (batch.cursor, pending, seconds(reconciled_at), pager, batch.expected, *one),
            )
            if batch.finish:
                _finish(db, repo_id, source, batch.finish)
            state = db.execute(f"SELECT {_STATES.columns} FROM syncs WHERE {_ONE}", one).fetchone()
            return _STATES.read(state), revision_of(db, repo_id)

    def save_failure(self, repo_id: int, source: str, error: str, waits_until: datetime | None) -> None:
        one = (repo_id, source)
        with self._database.transaction() as db:
            db.execute("INSERT OR IGNORE INTO syncs (repo_id, source) VALUES (?, ?)", one)
            db.execute(
                f"UPDATE syncs SET error = ?, waiting = ?, waits_until = ? WHERE {_ONE}",
                (error, waits_until is not None, seconds(waits_until), *one),
            )


def revision_of(db: Connection, repo_id: int) -> int:
    row = db.execute("SELECT revision FROM repositories WHERE id = ?", (repo_id,)).fetchone()
    return row[0] if row else 0


def coverage_of(db: Connection, repo_id: int) -> dict[str, Coverage]:
    found = db.execute(
        "SELECT source, since, synced_at, gaps FROM syncs WHERE repo_id = ? AND synced_at IS NOT NULL",
        (repo_id,),
    )
    return {
        source: Coverage(moment(since), datetime.fromtimestamp(until, UTC), _read_gaps(gaps))
        for source, since, until, gaps in found
    }


def notes_of(db: Connection, repo_id: int, source: str) -> Notes:
    query = f"SELECT CAST(notes AS BLOB) FROM syncs WHERE {_ONE} AND synced_at IS NOT NULL"
    if (row := db.execute(query, (repo_id, source)).fetchone()) is None:
        return Notes()
    try:
        notes = _NOTES.validate_json(row[0] or b"")
    except ValueError:
        # Format 1 kept no notes, and no details of issues either.
        return Notes(has_details=False, issue_format=1) if source == "issues" else Notes()
    if source == "issues" and "issue_format" not in json.loads(row[0]):
        return replace(notes, issue_format=2 if notes.has_details else 1)
    return notes


def _text(stored: bytes | None) -> str | None:
    """A damaged cursor must reach its source, which starts afresh."""
    return None if stored is None else stored.decode(errors="replace")


def _raise_revision(db: Connection, repo_id: int) -> None:
    db.execute("UPDATE repositories SET revision = revision + 1 WHERE id = ?", (repo_id,))


def _keep_earliest_dates(db: Connection, repo_id: int) -> None:
    db.execute(
        "INSERT INTO tag_dates SELECT repo_id, tag, published_at "
        f"FROM releases WHERE {PENDING} ON CONFLICT (repo_id, tag) "
        "DO UPDATE SET earliest = excluded.earliest WHERE excluded.earliest < earliest",
        {"repo": repo_id},
    )
    db.execute(
        "UPDATE releases SET first_dated = (SELECT earliest FROM tag_dates "
        f"WHERE repo_id = :repo AND tag = releases.tag AND earliest < releases.published_at) WHERE {PENDING}",
        {"repo": repo_id},
    )


def _read_gaps(text: str) -> tuple[tuple[datetime, datetime], ...]:
    return tuple(
        (datetime.fromtimestamp(start, UTC), datetime.fromtimestamp(end, UTC))
        for start, end in json.loads(text)
    )


def _finish(db: Connection, repo_id: int, source: str, finish: Finish) -> None:
    table, one = TABLES[source], (repo_id, source)
    before, after = coverage_of(db, repo_id).get(source), finish.coverage
    changed = before is None or (before.since, before.gaps) != (after.since, after.gaps)
    changed |= notes_of(db, repo_id, source) != finish.notes
    if finish.replaces_all or table.count_pending(db, repo_id):
        changed |= table.publish(db, repo_id, finish.replaces_all)
        db.execute(f"UPDATE syncs SET active_at = ? WHERE {_ONE}", (table.newest(db, repo_id), *one))
    gaps = json.dumps([[seconds(start), seconds(end)] for start, end in after.gaps])
    db.execute(
        f"UPDATE syncs SET pending = NULL, since = ?, synced_at = ?, gaps = ?, notes = ? WHERE {_ONE}",
        (seconds(after.since), seconds(after.until), gaps, _NOTES.dump_json(finish.notes).decode(), *one),
    )
    if changed:
        _raise_revision(db, repo_id)


def _save_repository(db: Connection, repository: Repository) -> int:
    query = f"SELECT {REPOSITORIES.columns} FROM repositories WHERE id = ?"
    stored = db.execute(query, (repository.id,)).fetchone()
    revision = revision_of(db, repository.id)
    before = stored and REPOSITORIES.read(stored)
    if before != repository:
        # A push alone changes no figure.
        of_a_push: dict[str, Any] = {"size_kb": repository.size_kb, "pushed_at": repository.pushed_at}
        revision += not before or replace(before, **of_a_push) != repository
        db.execute(
            f"INSERT OR REPLACE INTO repositories (revision, {REPOSITORIES.columns}) "
            f"VALUES (?, {REPOSITORIES.placeholders})",
            (revision, *REPOSITORIES.write(repository)),
        )
    db.execute("INSERT OR REPLACE INTO names VALUES (?, ?)", (repository.name, repository.id))
    return revision
