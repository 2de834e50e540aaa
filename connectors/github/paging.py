"""Pages of a list, made smaller where GitHub cannot build them in time, and larger again where it can."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Self, TypeVar
from urllib.parse import parse_qsl, urlencode, urlsplit

from pydantic import AwareDatetime, BaseModel, Field

from connectors.github.errors import Overloaded, Unavailable
from connectors.github.session import Page, Session

T = TypeVar("T")

# Each divides the one before, so a numbered page can always be split.
PAGE_SIZES = (100, 50, 10, 5, 1)
PAGE_SIZE = PAGE_SIZES[0]
LEADS_BACK = "GitHub's link to the next page leads back to one that was read. Check any proxy's cache."
_GITHUBS_DEFAULT_SIZE = 30
_AVOID_FOR = timedelta(days=1)
_MOST_AVOIDED = 40
_MOST_PAGES_BEFORE_GROWING = 256


class Pager(BaseModel):
    """The page size of one source, which is stored beside its cursor."""

    step: int = Field(default=0, ge=0, lt=len(PAGE_SIZES))
    """The place of the usual size in `PAGE_SIZES`."""
    pages_read: int = 0
    """At that size."""
    pages_before_growing: int = 1
    """It doubles whenever a larger size fails at once."""
    avoided: dict[str, AwareDatetime] = {}
    """Digests of requests that timed out while a smaller one worked, and when they did."""

    @classmethod
    def load(cls, text: str | None) -> Self:
        """One that cannot be read starts again at the full size."""
        try:
            return cls.model_validate_json(text or "{}")
        except ValueError:
            return cls()

    def dump(self) -> str:
        return self.model_dump_json(exclude_defaults=True)

    def get(self, session: Session, url: str, etag: str | None = None, rows_in: str | None = None) -> Page:
        """A page of a REST list, whose rows are the reply itself, or its member `rows_in`.

        One with fewer rows than it should have is asked for a second time, and the fuller is taken.
        """

        def rows(page: Page) -> int:
            return len(page.data[rows_in] if rows_in else page.data)

        def read(size: int) -> Page:
            sized, shape = at_row(url, first_row(url), size), dict if rows_in else list
            is_promised = first_row(url) > 0

            def is_short(page: Page) -> bool:
                return rows(page) < size if page.next else is_promised and not rows(page)

            page = session.get(sized, shape, etag)
            if page.data is None:
                return page
            if is_short(page):
                page = max(session.get(sized, shape), page, key=rows)
            if page.next and _leads_back(sized, page.next):
                raise Unavailable(LEADS_BACK)
            return replace(page, is_short=is_short(page))

        sizes = [size for size in PAGE_SIZES if has_cursor(url) or first_row(url) % size == 0]
        page = self.fetch(session, at_row(url, first_row(url), 1), read, sizes)
        if page.data is None:
            # An idle poll keeps its address, and so its ETag.
            self.pages_read = 0
        return page

    def fetch(
        self, session: Session, what: str, read: Callable[[int], T], sizes: Sequence[int] = PAGE_SIZES
    ) -> T:
        """What `read` gives at the largest size that works. `what` tells this page from all others."""
        now, timed_out = session.now(), []
        largest = PAGE_SIZES[self.step - (self.step > 0 and self.pages_read >= self.pages_before_growing)]
        candidates = [size for size in sizes if size <= largest and not self._avoids(what, size, now)]
        candidates = candidates or [sizes[-1]]
        is_growing = candidates[0] > PAGE_SIZES[self.step]
        for size in candidates:
            try:
                found = read(size)
                break
            except Overloaded:
                if size == candidates[-1] or session.client.is_in_outage:
                    session.client.failures_in_a_row += 1
                    raise
                timed_out.append(_digest(what, size))
        if timed_out:
            self._shrink_to(size, dict.fromkeys(timed_out, now), is_growing)
        elif is_growing:
            self.step, self.pages_read = self.step - 1, 0
        self.pages_read += self.step > 0
        return found

    def _avoids(self, what: str, size: int, now: datetime) -> bool:
        timed_out_at = self.avoided.get(_digest(what, size))
        return timed_out_at is not None and abs(now - timed_out_at) < _AVOID_FOR

    def _shrink_to(self, size: int, timed_out: dict[str, datetime], has_just_grown: bool) -> None:
        doubled = min(2 * self.pages_before_growing, _MOST_PAGES_BEFORE_GROWING)
        self.pages_before_growing = doubled if has_just_grown else 1
        self.step, self.pages_read = PAGE_SIZES.index(size), 0
        self.avoided = dict(
            sorted((self.avoided | timed_out).items(), key=lambda item: item[1])[-_MOST_AVOIDED:]
        )


def has_cursor(url: str) -> bool:
    """Whether the link names the row to start after, so that no edit can shift its page."""
    return "after" in _query(url)


def first_row(url: str) -> int:
    """How many rows come before the page."""
    query = _query(url)
    return (int(query.get("page", 1)) - 1) * int(query.get("per_page", _GITHUBS_DEFAULT_SIZE))


def rows_in_list(page: Page) -> int | None:
    """Roughly, where GitHub links to the list's last page."""
    return first_row(page.last) + len(page.data) // 2 if page.last else None


def at_row(url: str, row: int, size: int = PAGE_SIZE) -> str:
    """The address of the page of that size which holds the row. A link with a cursor keeps its place."""
    query = _query(url)
    changed = {**query, "per_page": str(size)}
    if "page" in query and not has_cursor(url):
        changed["page"] = str(row // size + 1)
    return url if changed == query else urlsplit(url)._replace(query=urlencode(changed)).geturl()


def _leads_back(url: str, link: str) -> bool:
    asked, linked = _query(url), _query(link)
    if "after" in linked:
        return linked["after"] == asked.get("after")
    return int(linked["page"]) <= int(asked.get("page", 1)) if "page" in linked else linked == asked


@lru_cache(maxsize=64)
def _query(url: str) -> Mapping[str, str]:
    return dict(parse_qsl(urlsplit(url).query))


def _digest(what: str, size: int) -> str:
    return hashlib.sha256(f"{size} {what}".encode()).hexdigest()[:12]
