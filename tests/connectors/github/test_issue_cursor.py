from datetime import UTC, datetime

from connectors.github.issue_cursor import IssueCursor, Walk


def test_a_walk_goes_back_to_its_first_page_when_all_is_to_be_read_again():
    since = datetime(2026, 1, 1, tzinfo=UTC)
    cursor = IssueCursor(has_issues=True, walk=Walk(since=since, to_the_end=False, link="/issues?after=30"))
    cursor.read_all_again()
    assert (cursor.walk.since, cursor.walk.link) == (since, None)
