import asyncio

import bcrypt
import pytest
from pydantic import SecretStr

from monitor.daemon.serving import passwords
from monitor.daemon.serving.passwords import PasswordChecker, TooManyChecks
from tests.web_configs import hashed

USERS = {"cheap": SecretStr(hashed("right", 4)), "dear": SecretStr(hashed("right", 7))}


@pytest.fixture
def hashings(monkeypatch):
    """Each password that bcrypt works on, with the number of its rounds."""
    seen = []

    def counted(function):
        def call(password, salt):
            seen.append((password, 2 ** int(salt.split(b"$")[2])))
            return function(password, salt)

        return call

    for name in ("checkpw", "hashpw"):
        monkeypatch.setattr(bcrypt, name, counted(getattr(bcrypt, name)))
    return seen


def check(*batches):
    """The last batch's outcomes. The attempts of a batch come at once, each as (user, password, client)."""

    async def run():
        checker = PasswordChecker()
        for batch in batches:
            attempts = (checker.is_right(USERS, *attempt) for attempt in batch)
            outcomes = await asyncio.gather(*attempts, return_exceptions=True)
        checker.close()
        return outcomes

    return asyncio.run(run())


@pytest.mark.parametrize("user", ["cheap", "dear", "unknown"])
def test_a_refusal_takes_the_same_work_whoever_the_user_is(hashings, user):
    assert check([(user, b"wrong", "a")]) == [False]
    assert sum(rounds for _, rounds in hashings) == 2**7


def test_a_right_password_is_hashed_once_for_each_address(hashings):
    attempt = ("cheap", b"right", "a")
    assert check([attempt] * 5, [attempt, ("cheap", b"right", "b")]) == [True, True]
    assert len(hashings) == 2


@pytest.mark.parametrize("newcomer", [("cheap", b"right", "other"), ("dear", b"right", "flooder")])
def test_a_flood_does_not_hold_up_another_address_or_user(hashings, newcomer):
    flood = [("cheap", b"guess %d" % number, "flooder") for number in range(8)]
    assert check([*flood, newcomer]) == [False] * 8 + [True]
    assert [password for password, _ in hashings if password].index(b"right") <= 2


def test_an_address_with_too_many_waiting_is_turned_away_but_not_its_remembered_password(monkeypatch):
    monkeypatch.setattr(passwords, "_MOST_WAITING_OF_A_CLIENT", 2)
    right, flood = ("cheap", b"right", "a"), [("cheap", b"%d" % number, "a") for number in range(3)]
    *_, turned_away, remembered, other = check([right], [*flood, right, ("cheap", b"right", "b")])
    assert (type(turned_away), remembered, other) == (TooManyChecks, True, True)
