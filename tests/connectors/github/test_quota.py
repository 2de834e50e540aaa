"""What may be spent, given what GitHub last said."""

from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from connectors.github.errors import RateLimited
from connectors.github.quota import Limits
from connectors.github.transport import Response

NOW = datetime(2026, 6, 1, tzinfo=UTC)


def limits_after(*remaining, server_time=NOW):
    limits = Limits(reserve=0.1, is_anonymous=False, clock=lambda: NOW)
    for count in remaining:
        quota = {"remaining": count, "limit": 100, "reset": server_time.timestamp() + 600}
        headers = {f"x-ratelimit-{name}": str(value) for name, value in quota.items()}
        limits.observe("core", Response(200, headers | {"date": format_datetime(server_time)}, None))
    return limits


def may_spend(limits, resource="core", headroom=0):
    try:
        with limits.spending(resource, headroom):
            return True
    except RateLimited:
        return False


def test_the_reserve_and_the_headroom_are_kept_for_each_resource():
    assert [may_spend(limits_after(remaining)) for remaining in (11, 10)] == [True, False]
    assert not may_spend(limits_after(15), headroom=5)
    assert may_spend(limits_after(0), "graphql")


def test_requests_in_flight_count_as_spent():
    limits = limits_after(11)
    with limits.spending("core", 0):
        assert not may_spend(limits)
    assert may_spend(limits)


def test_a_reply_that_was_overtaken_gives_no_quota_back():
    assert limits_after(40, 41).quotas()["core"].remaining == 40


@pytest.mark.parametrize("hours", [-3, 3])
def test_the_reset_does_not_depend_on_the_clocks_agreeing(hours):
    limits = limits_after(0, server_time=NOW + timedelta(hours=hours))
    assert limits.used_up("core").until == NOW + timedelta(minutes=10)
