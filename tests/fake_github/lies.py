"""Lists that are wrong while their status is 200. Each is a fault, and leaves other replies as they are."""

from tests.fake_github.messages import Reply

STALE = "as it was before its last change"
EMPTY = "no rows, and no link"
CUT_SHORT = "the first half of the rows, and no link"
HOLED = "without its middle third"
MISORDERED = "the rows in reverse"
LIES = (STALE, EMPTY, CUT_SHORT, HOLED, MISORDERED)

_MEMBERS_WITH_ROWS = ("workflow_runs", "commits")


class Liar:
    def __init__(self):
        self._versions = {}

    def remember(self, request, reply, etag):
        key = request.path, str(request.query)
        versions = self._versions.setdefault(key, [])
        if not versions or versions[-1][0] != etag:
            versions[:] = [*versions[-1:], (etag, reply)]

    def tell(self, lie, request, reply):
        if lie == STALE:
            earlier = [each for _, each in self._versions.get((request.path, str(request.query)), [])]
            return next((each for each in reversed(earlier) if each.body != reply.body), reply)
        member = next(
            (name for name in _MEMBERS_WITH_ROWS if isinstance(reply.body, dict) and name in reply.body), None
        )
        rows = reply.body[member] if member else reply.body
        if not isinstance(rows, list):
            return reply
        third = len(rows) // 3
        rows = {
            EMPTY: [],
            CUT_SHORT: rows[: len(rows) // 2],
            HOLED: rows[:third] + rows[2 * third :],
            MISORDERED: rows[::-1],
        }[lie]
        headers = {} if lie in (EMPTY, CUT_SHORT) else reply.headers
        return Reply(200, reply.body | {member: rows} if member else rows, headers)
