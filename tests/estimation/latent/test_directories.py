import numpy as np
import pytest

from benchmarks.support.changes import FOLDERS, simulate
from estimation import latent_faults
from estimation.latent import Directories

HISTORY = simulate(4, changes_a_day=3, lines_a_fault=(120, 120, 120, 30))


@pytest.fixture(scope="module")
def model():
    return HISTORY.model()


@pytest.mark.parametrize("since", [None, 2100])
def test_the_faultiest_directory_comes_first_and_all_add_up(model, since):
    ranked = Directories(model, HISTORY.lines).ranked(since)
    assert ranked[0].name == "src/sync"
    assert ranked[0].share == pytest.approx(4 / 7, abs=0.1)
    assert sum(one.share for one in ranked) == pytest.approx(1)
    assert sum(one.latent.estimate for one in ranked) == pytest.approx(model.latent(since).estimate)
    assert all(one.latent.lower < one.latent.estimate < one.latent.upper for one in ranked)


def test_only_large_directories_are_split(model):
    paths = (
        ["src/main/java/a/deep"] + [f"src/main/java/{name}" for name in "bcdefg"] + ["tools/x/y", "", "src"]
    )
    lines = [{paths[at % len(paths)]: size} for at, size in enumerate(HISTORY.added)]
    names = {one.name for one in Directories(model, lines).ranked()}
    assert names == {f"src/main/java/{name}" for name in "abcdefg"} | {"tools", ".", "src"}


def test_a_directory_that_is_gone_is_not_listed(model):
    ranked = Directories(model, HISTORY.lines, present=FOLDERS[:3]).ranked()
    assert {one.name for one in ranked} == set(FOLDERS[:3])
    assert sum(one.latent.estimate for one in ranked) == pytest.approx(model.latent().estimate)


def test_a_single_directory_is_the_whole(model):
    (only,) = Directories(model, [{"src": size} for size in HISTORY.added]).ranked()
    assert only.latent == pytest.approx(model.latent())


def test_without_changes_there_are_no_directories(model):
    assert Directories(model, HISTORY.lines).ranked(model.changes.now) == []
    assert Directories(model, HISTORY.lines, present=()).ranked() == []
    assert Directories(latent_faults([], [], [], [], 0), []).ranked() == []


def test_bad_lines_are_refused(model):
    with pytest.raises(ValueError, match="an entry for each"):
        Directories(model, HISTORY.lines[:5])
    with pytest.raises(ValueError, match="finite and not negative"):
        Directories(model, [{"src": np.nan}] * len(HISTORY.lines))
