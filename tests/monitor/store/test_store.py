"""Records come back as they went in, and only once their pass has finished."""

from dataclasses import replace

import pytest

from connectors.batch import Batch, Coverage, Finish
from connectors.records import Issue
from monitor.store import StoreError
from tests.monitor.store.samples import RECORDS, REPOSITORY, add_repository, day, issues, numbers, publish


@pytest.mark.parametrize("source", RECORDS)
def test_a_record_and_its_coverage_come_back_the_same(store, source):
    coverage = Coverage(day(1), day(9), gaps=((day(2), day(3)),))
    store.syncs.save_batch(REPOSITORY.id, source, Batch([RECORDS[source]], "{}", Finish(coverage)))
    history = store.history(REPOSITORY.id)
    assert (getattr(history, source), history.coverage) == ((RECORDS[source],), {source: coverage})


def test_an_unfinished_pass_shows_nothing_and_can_start_over(store):
    publish(store, issues(1))
    before = store.history(REPOSITORY.id)
    store.syncs.save_batch(REPOSITORY.id, "issues", Batch(issues(2), "page 2"))
    assert store.history(REPOSITORY.id) == before
    assert store.syncs.position(REPOSITORY.id, "issues").cursor == "page 2"
    store.syncs.save_batch(REPOSITORY.id, "issues", Batch(issues(3), "page 1", starts_over=True))
    publish(store, issues(4))
    assert numbers(store) == [1, 3, 4]


@pytest.mark.parametrize(
    ("claim", "left"),
    [
        ({}, [1, 2, 3, 4, 5]),
        ({"replaces_all": True}, [3]),
    ],
)
def test_unseen_records_go_only_where_the_pass_saw_all(store, claim, left):
    publish(store, issues(1, 2, 3, 4, 5))
    publish(store, issues(3), **claim)
    assert numbers(store) == left


def test_a_batch_that_cannot_be_stored_leaves_neither_records_nor_cursor(store):
    publish(store, issues(1))
    with pytest.raises(StoreError):
        store.syncs.save_batch(REPOSITORY.id, "issues", Batch([*issues(2), Issue(3, None)], "page 2"))
    assert store.syncs.position(REPOSITORY.id, "issues").cursor == "{}"
    publish(store, [])
    assert numbers(store) == [1]


def test_the_revision_rises_only_when_the_history_changes(store):
    publish(store, issues(1, 2))
    revision = store.history(REPOSITORY.id).revision
    publish(store, issues(1, 2), replaces_all=True)
    add_repository(store)
    assert store.history(REPOSITORY.id).revision == revision
    publish(store, issues(1), replaces_all=True)
    assert store.history(REPOSITORY.id).revision == revision + 1


def test_a_repository_is_found_by_a_former_name_until_another_takes_it(store):
    renamed, successor = replace(REPOSITORY, name="acme/gadget"), replace(REPOSITORY, id=8)
    add_repository(store, renamed)
    assert store.find("ACME/WIDGET") == renamed
    add_repository(store, successor)
    assert (store.find("acme/widget"), store.find("acme/nothing")) == (successor, None)


def test_another_port_keeps_the_history_and_forgets_the_cursors(store):
    store.syncs.bind_to("http://127.0.0.1:1")
    publish(store, issues(1))
    store.syncs.bind_to("http://127.0.0.1:2")
    assert (numbers(store), store.syncs.position(REPOSITORY.id, "issues").cursor) == ([1], None)


def test_the_latest_result_is_kept_for_each_key(store):
    for key, value in (("a", 1), ("b", 2), ("a", 3)):
        store.save_result(key, {"value": value})
    assert [store.result(key) for key in "abc"] == [{"value": 3}, {"value": 2}, None]
