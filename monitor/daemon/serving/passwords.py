"""Checks passwords against bcrypt hashes, so that neither a guesser nor a flood gains anything.

A check costs tens of milliseconds by design. So a right password is remembered, checks run on one thread
of their own, and clients take turns on it.
"""

import asyncio
import hmac
import os
from collections import Counter
from collections.abc import Hashable, Mapping
from concurrent.futures import ThreadPoolExecutor
from weakref import WeakValueDictionary

import bcrypt
from pydantic import SecretStr

_MOST_REMEMBERED = 1024
_MOST_WAITING = 4096
_MOST_WAITING_OF_A_CLIENT = 512
# bcrypt reads no further, and the tools that make hashes cut a password here.
_PASSWORD_BYTES = 72


class TooManyChecks(Exception):
    """So many passwords are waiting that this one was not looked at."""


class PasswordChecker:
    """For one event loop."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "passwords")
        self._key = os.urandom(32)
        self._remembered: dict[bytes, None] = {}
        self._checks: dict[bytes, asyncio.Task[bool]] = {}
        self._waiting: Counter[str] = Counter()
        self._queues: WeakValueDictionary[Hashable, asyncio.Lock] = WeakValueDictionary()

    async def is_right(self, users: Mapping[str, SecretStr], user: str, password: bytes, client: str) -> bool:
        """Whether that is the user's password. `client` is the address that it came from."""
        hashed = users[user].get_secret_value() if user in users else None
        # With the address in it, nobody else can try guesses against what is remembered, at no cost.
        attempt = hmac.digest(self._key, repr((client, user, hashed, password)).encode(), "sha256")
        if attempt in self._remembered:
            return True
        if attempt not in self._checks:
            if len(self._checks) >= _MOST_WAITING or self._waiting[client] >= _MOST_WAITING_OF_A_CLIENT:
                raise TooManyChecks
            self._waiting[client] += 1
            highest_cost = max(_cost(one.get_secret_value()) for one in users.values())
            self._checks[attempt] = asyncio.create_task(
                self._check_in_turn(attempt, client, user, password, hashed, highest_cost)
            )
        return await self._checks[attempt]

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)

    async def _check_in_turn(
        self, attempt: bytes, client: str, user: str, password: bytes, hashed: str | None, highest_cost: int
    ) -> bool:
        try:
            # Locks are granted in order, so addresses take turns, and within an address, user names.
            async with self._queue((client, user)), self._queue(client):
                is_right = await asyncio.wrap_future(
                    self._thread.submit(_check, password, hashed, highest_cost)
                )
        finally:
            del self._checks[attempt]
            self._waiting -= Counter([client])
        if is_right:
            self._remembered[attempt] = None
            if len(self._remembered) > _MOST_REMEMBERED:
                del self._remembered[next(iter(self._remembered))]
        return is_right

    def _queue(self, key: Hashable) -> asyncio.Lock:
        return self._queues.setdefault(key, asyncio.Lock())


def _check(password: bytes, hashed: str | None, highest_cost: int) -> bool:
    """Every refusal takes the work of the dearest hash, so its time does not tell which users exist."""
    if hashed and bcrypt.checkpw(password[:_PASSWORD_BYTES], hashed.encode()):
        return True
    # Each step of cost doubles the work: 2^c + (2^c + ... + 2^(h-1)) = 2^h.
    for cost in range(_cost(hashed), highest_cost) if hashed else [highest_cost]:
        bcrypt.hashpw(b"", bcrypt.gensalt(cost))
    return False


def _cost(hashed: str) -> int:
    return int(hashed.split("$")[2])
