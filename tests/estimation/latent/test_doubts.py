import numpy as np
import pytest

from benchmarks.support.changes import simulate
from estimation.latent.changes import Changes
from estimation.latent.doubts import find_doubt

HISTORY = simulate(3, changes_a_day=2)


def doubt(history, now=2200):
    return find_doubt(Changes.checked(*history[:4], now))


def recognised(share, since, history=HISTORY):
    missed = (history.landed > since) & (np.random.default_rng(0).random(len(history.landed)) >= share)
    return history._replace(origin=np.where(missed, -1, history.origin))


def test_steady_projects_are_never_doubted():
    histories = [simulate(seed) for seed in range(10)]
    assert not any(doubt(history, now) for history in histories for now in range(400, 2200, 30))


def test_a_history_needs_a_year():
    found = doubt(HISTORY, 200)
    assert (found.code, round(found.found, -1), found.needed) == ("short_history", 200, 365)


@pytest.mark.parametrize("place", [0, 5])
def test_an_import_is_doubted_until_enough_history_has_followed(place):
    imported = HISTORY._replace(
        added=np.where(np.arange(len(HISTORY.added)) == place, 500_000, HISTORY.added)
    )
    assert [doubt(imported, now).code for now in (100, 700)] == ["import", "import"]
    assert doubt(imported, 760) is None


def test_a_huge_change_later_on_is_no_import():
    large = np.arange(len(HISTORY.added)) == len(HISTORY.added) - 100
    assert doubt(HISTORY._replace(added=np.where(large, 150_000, HISTORY.added))) is None


@pytest.mark.parametrize(("share", "since"), [(0, 2130), (0, 1835), (0.2, 1835), (0, 1400)])
def test_fixes_that_are_no_longer_recognised_are_doubted(share, since):
    found = doubt(recognised(share, since))
    assert found.code == "fixes_unrecognised"
    assert found.found < found.needed / 2


@pytest.mark.parametrize(("share", "since"), [(0, 0), (0, 900), (0.02, 0)])
def test_fixes_that_have_long_been_few_are_doubted(share, since):
    assert doubt(recognised(share, since)).code == "few_fixes"


def test_a_busy_project_needs_more_fixes():
    found = doubt(recognised(0.03, 0, simulate(3, changes_a_day=8)))
    assert found.code == "few_fixes"
    assert 20 < found.found < found.needed


def test_a_rush_of_other_changes_hides_no_fixes():
    rush = np.linspace(2200, 2210, 1000)
    history = HISTORY._replace(
        landed=np.append(HISTORY.landed, rush),
        added=np.append(HISTORY.added, np.ones(1000)),
        origin=np.append(HISTORY.origin, np.full(1000, -1)),
    )
    assert doubt(history, 2210) is None


def test_a_pause_is_no_doubt_but_half_a_year_of_silence_is():
    assert doubt(HISTORY, 2230) is None
    assert doubt(HISTORY, 2400).code == "dormant"
