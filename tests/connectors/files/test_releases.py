"""Files of release dates."""

import json
from datetime import UTC, datetime

import pytest

from connectors.files.errors import ReadError
from connectors.files.options import ReadOptions
from connectors.files.reader import read_releases

GH = [
    {"tagName": "2.0", "name": "Next", "publishedAt": "0001-01-01T00:00:00Z", "isDraft": True},
    {"tagName": "1.10", "name": "Ten", "publishedAt": "2026-02-01T00:00:00Z", "isDraft": False},
    {"tagName": "1.9", "name": "Nine", "publishedAt": "2026-01-15T00:00:00Z", "isDraft": False},
]


@pytest.fixture
def releases(tmp_path):
    def releases(content, timezone="UTC", **options):
        (path := tmp_path / "releases").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_releases(path, timezone, ReadOptions(**options))

    return releases


@pytest.mark.parametrize(
    "content",
    [
        "tag,published_at\n1.10,2026-02-01T00:00:00Z\n1.9,2026-01-15T00:00:00Z\n1.9,2026-01-15T00:00:00Z",
        "Releases\n\nRelease date;Version\n15.01.2026;1.9\n01.02.2026;1.10\n".encode("utf-16"),
        "name\treleased\treleaseDate\n1.9\ttrue\t1/15/26\n1.10\ttrue\t2/1/26\n2.0\tfalse\t",
        "1.9 2026-01-15\n1.10 2026-02-01",
        json.dumps(GH),
    ],
    ids=["plain", "spreadsheet", "unreleased", "no header", "gh"],
)
def test_as_saved(releases, content):
    assert [(release.tag, release.published_at) for release in releases(content)] == [
        ("1.9", datetime(2026, 1, 15, tzinfo=UTC)),
        ("1.10", datetime(2026, 2, 1, tzinfo=UTC)),
    ]


def test_the_issues_options_settle_only_what_is_unclear(releases):
    assert releases("tag,date\n1.0,01/02/2026", date_order="mdy")[0].published_at.month == 1
    assert releases("tag,date\n1.0,13/02/2026", date_order="mdy")[0].published_at.month == 2
    assert releases("tag,date\nвыпуск-1,2026-01-05".encode("cp1251"), encoding="cp1251")[0].tag == "выпуск-1"


def test_the_zone_and_prereleases(releases):
    (release,) = releases("tag,date,prerelease\n1.0,2026-01-05,true", "Asia/Tokyo")
    assert (release.published_at, release.prerelease) == (datetime(2026, 1, 4, 15, tzinfo=UTC), True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tag,date\n1.0,01/02/2026", "--date-order"),
        ("tag,date\n1.0,2026-01-05\n1.1,", 'row 3, column "date"'),
        ("tag,date\n1.1,2025-01-05\n1.1,2026-01-05", 'row 3, column "tag": "1.1" has two dates'),
        ("tag,notes\n1.0,first", 'needs the columns "tag" and "published_at"'),
    ],
)
def test_refusals(releases, text, message):
    with pytest.raises(ReadError, match=message):
        releases(text)
