"""Which repositories a name stands for: one for `owner/name`, and all that it owns for `owner`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from pydantic import Field

from connectors.batch import BEGINNING
from connectors.github.errors import Refused
from connectors.github.paging import PAGE_SIZE, PAGE_SIZES, Pager
from connectors.github.passes import Cursor, CursorPart, read_optional_time, read_text, read_time
from connectors.github.session import Page, Session
from connectors.records import Repository

# A former name redirects, which costs quota. It is still asked now and then: another may have taken it.
_TRUST_FORMER_NAME = timedelta(hours=1)
_GONE = (403, 404, 410, 451)


@dataclass(frozen=True)
class Found:
    repositories: Sequence[Repository]
    """Those whose details were read just now."""
    cursor: str
    repo_ids: tuple[int, ...] | None = None
    """The whole answer, which comes last."""


class _Listed(CursorPart):
    etag: str | None
    ids: list[int]
    next: str | None


class _Cursor(Cursor):
    VERSION = 3

    etag: str | None = None
    by_id_until: datetime = BEGINNING
    is_former_name: bool = False
    is_user: bool = False
    pages: list[_Listed] = Field(default_factory=list)
    pages_read: int = 0
    pager: Pager = Pager()


def look_up(session: Session, name: str, cursor: str | None, known_ids: tuple[int, ...]) -> Iterator[Found]:
    way = _one if "/" in name else _all_of_owner
    return way(session, name, _Cursor.load(cursor, name) or _Cursor(), known_ids)


def _one(session: Session, name: str, cursor: _Cursor, known_ids: tuple[int, ...]) -> Iterator[Found]:
    if cursor.is_former_name and timedelta() < cursor.by_id_until - session.now() <= _TRUST_FORMER_NAME:
        page = session.get(session.url(f"/repositories/{known_ids[0]}"), dict, cursor.etag)
    else:
        page = session.get(session.url(f"/repos/{name}"), dict, cursor.etag)
        cursor.by_id_until = session.now() + _TRUST_FORMER_NAME
    cursor.etag = page.etag
    if page.data is None:
        yield Found((), cursor.dump(), known_ids)
    else:
        repository = _read_repository(page.data)
        cursor.is_former_name = repository.name.lower() != name.lower()
        yield Found([repository], cursor.dump(), (repository.id,))


def _all_of_owner(
    session: Session, owner: str, cursor: _Cursor, known_ids: tuple[int, ...]
) -> Iterator[Found]:
    while cursor.pages_read == 0 or cursor.pages[cursor.pages_read - 1].next:
        yield Found(_read_next_page(session, owner, cursor), cursor.dump())

    del cursor.pages[cursor.pages_read :]
    listed = {repo_id for page in cursor.pages for repo_id in page.ids}
    # Pages can be short, and shift when a repository is deleted, so being absent from them proves nothing.
    urls = (session.url(f"/repositories/{repo_id}") for repo_id in known_ids if repo_id not in listed)
    unlisted = [_read_repository(page.data) for url in urls if (page := session.find(url, _GONE))]
    listed |= {found.id for found in unlisted if found.name.lower().startswith(f"{owner.lower()}/")}
    cursor.pages_read = 0
    yield Found(unlisted, cursor.dump(), tuple(sorted(listed)))


def _read_next_page(session: Session, owner: str, cursor: _Cursor) -> list[Repository]:
    index = cursor.pages_read
    before = cursor.pages[index] if index < len(cursor.pages) else None
    # A full last page stays the same when a new repository starts another page.
    etag = before.etag if before and (before.next or len(before.ids) not in _full_sizes(cursor)) else None
    link = cursor.pages[index - 1].next if index else None
    page = cursor.pager.get(session, link, etag) if link else _first_page(session, owner, cursor, etag)
    cursor.pages_read += 1
    if page.data is None:
        return []
    repositories = [_read_repository(item) for item in page.data]
    ids = [repository.id for repository in repositories]
    cursor.pages[index : index + 1] = [_Listed(etag=page.etag, ids=ids, next=page.next)]
    return repositories


def _full_sizes(cursor: _Cursor) -> Sequence[int]:
    return PAGE_SIZES if cursor.pager.avoided else [PAGE_SIZE]


def _first_page(session: Session, owner: str, cursor: _Cursor, etag: str | None) -> Page:
    def read(kind: str) -> Page:
        url = session.url(f"/{kind}/{owner}/repos", sort="created", direction="asc", per_page=PAGE_SIZE)
        return cursor.pager.get(session, url, etag)

    try:
        return read("users" if cursor.is_user else "orgs")
    except Refused as refusal:
        # An organisation also answers as a user, but without its private repositories.
        if refusal.status != 404 or cursor.pages:
            raise
    cursor.is_user = True
    return read("users")


def _read_repository(item: dict[str, Any]) -> Repository:
    return Repository(
        id=item["id"],
        name=item["full_name"],
        default_branch=read_text(item.get("default_branch")) or "main",
        created_at=read_time(item["created_at"]),
        has_issues=item.get("has_issues", True),
        html_url=read_text(item.get("html_url")),
        is_fork=item.get("fork", False),
        is_archived=item.get("archived", False),
        is_private=item.get("private"),
        clone_url=read_text(item.get("clone_url")),
        size_kb=item.get("size"),
        pushed_at=read_optional_time(item.get("pushed_at")),
    )
