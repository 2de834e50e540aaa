"""One of each record, and short ways to store them."""

from datetime import UTC, datetime, timedelta

from connectors.batch import Batch, Coverage, Finish
from connectors.records import Commit, Issue, Release, Repository, Run
from monitor.store import Lookup


def day(number):
    return datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days=number)


REPOSITORY = Repository(7, "Acme/Widget", "main", day(0), html_url="https://github.example/Acme/Widget")
RECORDS = {
    "issues": Issue(
        1,
        day(1),
        day(2),
        ("bug", "🐛"),
        "Bug",
        "completed",
        updated_at=day(2),
        title="It fails",
        author="fuzz[bot]",
        is_bot=True,
        excerpt=("Version: 1.2",),
    ),
    "commits": Commit("a" * 40, day(3), "0123456789ab", 12, is_merge=True),
    "runs": Run(10**10, "CI", "push", None, "failure", 2, day(4), day(5), day(6), workflow_id=9),
    "releases": Release("v1.0.0", "First", day(7), prerelease=True),
}


def add_repository(store, repository=REPOSITORY):
    store.syncs.save_lookup(repository.name.lower(), Lookup((repository.id,), "{}", day(9)), [repository])


def issues(*numbers):
    return [Issue(number, day(number), updated_at=day(number)) for number in numbers]


def publish(store, records, source="issues", **finish):
    store.syncs.save_batch(
        REPOSITORY.id, source, Batch(records, "{}", Finish(Coverage(None, day(9)), **finish))
    )


def numbers(store):
    return [issue.number for issue in store.history(REPOSITORY.id).issues]
