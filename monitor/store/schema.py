"""The store's format. To change it, append a migration; never edit one that was released."""

import json
import sqlite3
from pathlib import Path

from connectors.versions.scrubbing import without_prompt_path

APPLICATION_ID = int.from_bytes(b"RELM")

# Times are seconds since 1970 in UTC. Rows with `pending` = 1 belong to an unfinished pass.
_FIRST_VERSION = """
CREATE TABLE server (url TEXT NOT NULL);
CREATE TABLE repositories (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, default_branch TEXT NOT NULL, created_at INTEGER NOT NULL,
    has_issues INTEGER NOT NULL, html_url TEXT NOT NULL, is_fork INTEGER NOT NULL,
    is_archived INTEGER NOT NULL, revision INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE names (name TEXT PRIMARY KEY COLLATE NOCASE, repo_id INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE lookups (
    target TEXT PRIMARY KEY, repo_ids TEXT NOT NULL, cursor TEXT, synced_at REAL, error TEXT,
    waiting INTEGER NOT NULL
);
CREATE TABLE syncs (
    repo_id INTEGER NOT NULL, source TEXT NOT NULL, cursor TEXT, pending INTEGER,
    since REAL, synced_at REAL, gaps TEXT NOT NULL DEFAULT '[]', reconciled_at REAL, active_at INTEGER,
    error TEXT, waiting INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (repo_id, source)
);
CREATE TABLE issues (
    repo_id INTEGER NOT NULL, pending INTEGER NOT NULL, number INTEGER NOT NULL,
    created_at INTEGER NOT NULL, closed_at INTEGER, labels TEXT NOT NULL, type TEXT, state_reason TEXT,
    is_pull_request INTEGER NOT NULL, merged_at INTEGER, updated_at INTEGER,
    PRIMARY KEY (repo_id, pending, number)
) WITHOUT ROWID;
CREATE TABLE commits (
    repo_id INTEGER NOT NULL, pending INTEGER NOT NULL, sha TEXT NOT NULL, committed_at INTEGER NOT NULL,
    author TEXT NOT NULL, lines_changed INTEGER, is_merge INTEGER NOT NULL,
    PRIMARY KEY (repo_id, pending, sha)
) WITHOUT ROWID;
CREATE TABLE runs (
    repo_id INTEGER NOT NULL, pending INTEGER NOT NULL, id INTEGER NOT NULL, workflow TEXT NOT NULL,
    event TEXT NOT NULL, branch TEXT, conclusion TEXT, attempt INTEGER NOT NULL, created_at INTEGER NOT NULL,
    started_at INTEGER NOT NULL, updated_at INTEGER NOT NULL, workflow_id INTEGER,
    PRIMARY KEY (repo_id, pending, id)
) WITHOUT ROWID;
CREATE TABLE releases (
    repo_id INTEGER NOT NULL, pending INTEGER NOT NULL, tag TEXT NOT NULL, name TEXT NOT NULL,
    published_at INTEGER NOT NULL, prerelease INTEGER NOT NULL,
    PRIMARY KEY (repo_id, pending, tag)
) WITHOUT ROWID;
CREATE TABLE results (key TEXT PRIMARY KEY, document TEXT NOT NULL);
"""

# By table: each column's name, type and value in the rows of format 1.
_ADDED_IN_SECOND_VERSION = {
    "repositories": [("is_private", "INTEGER", "NULL")],
    "syncs": [("notes", "TEXT", "NULL"), ("pager", "TEXT", "NULL")],
    "issues": [
        ("title", "TEXT NOT NULL", "''"),
        ("author", "TEXT", "NULL"),
        ("is_bot", "INTEGER NOT NULL", "0"),
        ("excerpt", "TEXT NOT NULL", "'[]'"),
    ],
    "runs": [("number", "INTEGER", "NULL")],
    "releases": [("is_bare_tag", "INTEGER NOT NULL", "0")],
}
_ADDED_IN_THIRD_VERSION = {
    "repositories": [
        ("clone_url", "TEXT NOT NULL", "''"),
        ("size_kb", "INTEGER", "NULL"),
        ("pushed_at", "INTEGER", "NULL"),
    ],
    "issues": [
        ("milestone", "TEXT", "NULL"),
        ("reactions", "INTEGER NOT NULL", "0"),
        ("headings", "TEXT NOT NULL", "'[]'"),
        ("fields", "TEXT NOT NULL", "'[]'"),
        ("claims_regression", "INTEGER NOT NULL", "0"),
        ("copy_of", "INTEGER", "NULL"),
        ("duplicate_of", "INTEGER", "NULL"),
    ],
    "syncs": [("expected", "INTEGER", "NULL"), ("waits_until", "REAL", "NULL")],
    "lookups": [("waits_until", "REAL", "NULL")],
    "releases": [("tagged_at", "INTEGER", "NULL"), ("first_dated", "INTEGER", "NULL")],
}
# It outlasts the tag and its release, either of which can be deleted and made again.
_TAG_DATES = """
CREATE TABLE tag_dates (
    repo_id INTEGER NOT NULL, tag TEXT NOT NULL, earliest INTEGER NOT NULL, PRIMARY KEY (repo_id, tag)
) WITHOUT ROWID;
INSERT INTO tag_dates SELECT repo_id, tag, min(published_at) FROM releases GROUP BY repo_id, tag;
"""
_ADDED_IN = {2: _ADDED_IN_SECOND_VERSION, 3: _ADDED_IN_THIRD_VERSION}


def _adding_columns(version: int) -> str:
    return "".join(
        f"ALTER TABLE {table} ADD {name} {kind} DEFAULT {value};"
        for table, columns in _ADDED_IN[version].items()
        for name, kind, value in columns
    )


# A store's version is the number of these that it has had.
MIGRATIONS = [
    _FIRST_VERSION,
    "CREATE INDEX issues_by_update ON issues (repo_id, pending, updated_at);" + _adding_columns(2),
    _adding_columns(3) + _TAG_DATES,
]


def version_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def migrate(connection: sqlite3.Connection) -> None:
    """Each step is one transaction, so an interrupted upgrade leaves a store of some valid version."""
    if version_of(connection) == 2:
        _remove_prompt_paths(connection)
    for version in range(version_of(connection), len(MIGRATIONS)):
        connection.executescript(
            f"BEGIN IMMEDIATE; {MIGRATIONS[version]};"
            f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version + 1}; COMMIT;"
        )


def _remove_prompt_paths(connection: sqlite3.Connection) -> None:
    """Format 2 kept the paths in shell prompts. This precedes the upgrade, so it is redone if cut off."""
    connection.create_function("scrubbed", 1, _scrubbed_excerpt, deterministic=True)
    connection.execute(
        "UPDATE issues SET excerpt = scrubbed(CAST(excerpt AS BLOB)) "
        "WHERE excerpt != '[]' AND excerpt != scrubbed(CAST(excerpt AS BLOB))"
    )
    # Free pages hold old rows, so the file is written anew. The draft may not fit in memory.
    folder = str(Path(connection.execute("PRAGMA database_list").fetchone()[2]).parent).replace("'", "''")
    try:
        connection.executescript(
            f"PRAGMA temp_store = FILE; PRAGMA temp_store_directory = '{folder}'; VACUUM;"
        )
    finally:
        connection.executescript("PRAGMA temp_store_directory = ''; PRAGMA temp_store = MEMORY;")
    connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _scrubbed_excerpt(stored: bytes) -> str:
    try:
        return json.dumps([without_prompt_path(part) for part in json.loads(stored)])
    except (ValueError, TypeError, AttributeError):
        # It is damaged, and every issue is about to be read again.
        return "[]"


def view_as_current(connection: sqlite3.Connection) -> None:
    """Lets a read-only connection query a store of an earlier format as if it had been upgraded.

    The views are temporary, so they live in memory and hide the tables of the same names.
    """
    lacking: dict[str, list[str]] = {}
    for version in range(version_of(connection) + 1, len(MIGRATIONS) + 1):
        for table, columns in _ADDED_IN.get(version, {}).items():
            lacking.setdefault(table, []).extend(f"{value} AS {name}" for name, _, value in columns)
    for table, added in lacking.items():
        connection.execute(f"CREATE TEMP VIEW {table} AS SELECT *, {', '.join(added)} FROM main.{table}")
