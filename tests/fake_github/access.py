"""Who may ask, and how much: tokens, one GitHub App, and the hourly quota."""

from collections import Counter
from datetime import timedelta
from functools import cache

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.fake_github.messages import Reply, error, stamp

TOKEN = "fake-token-for-tests"
APP_ID = 7
INSTALLATION_ID = 42


@cache
def _app_key():
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


class Access:
    def __init__(self, clock, quota):
        self.tokens = {TOKEN}
        """Those that work. Clear it to revoke them all, the App's too."""
        self.quota = quota
        """An hour, for each resource. None turns limits off, as on Enterprise Server."""
        self.anonymous_quota = 60
        self.period = timedelta(hours=1)
        self.used = Counter()
        """By resource: `core`, `graphql` and `anonymous`."""
        self.app_tokens_issued = 0
        self.new_token_lag = 0
        """How many requests with each new App token are refused, and with which status."""
        self.new_token_status = 401
        self._refusals_left = Counter()
        self._clock = clock
        self._reset = clock()

    def write_app_key(self, path):
        form = serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL
        path.write_bytes(_app_key().private_bytes(*form, serialization.NoEncryption()))
        return path

    def issue_app_token(self, request):
        try:
            jwt.decode(request.token or "", _app_key().public_key(), ["RS256"], issuer=str(APP_ID))
        except jwt.PyJWTError:
            return error(401, "A JSON web token could not be decoded")
        if request.path != f"/app/installations/{INSTALLATION_ID}/access_tokens":
            return error(404, "Not Found")
        self.app_tokens_issued += 1
        token = f"fake-installation-token-{self.app_tokens_issued}"
        self.tokens.add(token)
        self._refusals_left[token] = self.new_token_lag
        return Reply(201, {"token": token, "expires_at": stamp(self._clock() + timedelta(hours=1))})

    def refusal(self, request):
        is_graphql = request.path == "/graphql"
        if request.token not in self.tokens and (request.token or is_graphql):
            return error(401, "Bad credentials")
        if self._refusals_left[request.token]:
            self._refusals_left[request.token] -= 1
            return error(self.new_token_status, "Bad credentials")
        resource, limit = self._allowance(request)
        if limit is None or self.used[resource] < limit:
            return None
        if is_graphql:
            return Reply(200, {"errors": [{"type": "RATE_LIMITED", "message": "API rate limit exceeded"}]})
        return error(403, "API rate limit exceeded")

    def charge(self, request, status):
        """Returns the headers that tell of the quota."""
        resource, limit = self._allowance(request)
        if limit is None:
            return {}
        if status != 304 or resource == "anonymous":
            self.used[resource] = min(limit, self.used[resource] + 1)
        return {
            "x-ratelimit-limit": limit,
            "x-ratelimit-remaining": limit - self.used[resource],
            "x-ratelimit-reset": int(self._reset.timestamp()),
            "x-ratelimit-resource": "graphql" if resource == "graphql" else "core",
        }

    def _allowance(self, request):
        if self._clock() >= self._reset:
            self.used.clear()
            self._reset = self._clock() + self.period
        if request.token not in self.tokens:
            return "anonymous", self.quota and self.anonymous_quota
        return "graphql" if request.path == "/graphql" else "core", self.quota
