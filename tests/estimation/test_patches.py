import numpy as np
import pytest

from estimation.patches import Patch, compare_patch


def newest(counts):
    """Monthly patches, each with so many reports on its second day and one more on its twentieth."""
    patches = [Patch(30 * at, [30 * at + 1] * count + [30 * at + 20]) for at, count in enumerate(counts)]
    return compare_patch(patches[-1], patches, now=patches[-1].released + 6)


@pytest.mark.parametrize(("reports", "is_above"), [(0, False), (4, False), (6, True), (8, True)])
def test_a_regression_with_its_duplicates_stands_out_of_a_steady_project(reports, is_above):
    found = newest([2] * 20 + [reports])
    assert (found.reports, found.usual, found.is_clearly_above) == (reports, 2, is_above)


def test_too_few_earlier_patches_allow_no_comparison():
    found = newest([1, 2, 1, 50])
    assert (found.compared, found.usual, found.is_clearly_above) == (3, None, None)


def test_a_few_reports_are_never_clearly_above():
    assert [newest([0] * 10 + [count]).is_clearly_above for count in (3, 4)] == [False, True]


def test_later_patches_and_reports_before_the_release_do_not_count():
    patches = [Patch(day, [day - 2, day + 1]) for day in range(0, 100, 10)]
    found = compare_patch(patches[5], patches[::-1], now=200)
    assert (found.reports, found.compared, found.usual) == (1, 5, 1)


@pytest.mark.parametrize("mean", [1, 5, 50])
@pytest.mark.parametrize("shape", [0.7, 3, 100])
@pytest.mark.parametrize("growth", [1, 1.03])
def test_usual_patches_are_seldom_clearly_above(mean, shape, growth):
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.gamma(shape, mean / shape, (250, 13)) * growth ** np.arange(13))
    assert np.mean([newest(row).is_clearly_above for row in counts]) <= 0.05


def test_a_patch_must_be_out():
    with pytest.raises(ValueError, match="must be out"):
        compare_patch(Patch(10, []), [], now=5)
