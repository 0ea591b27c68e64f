import numpy as np
import pytest
from cover_accuracy import FOREST_MATRIX

from terramar.core.errors import InputError
from terramar.methods.accuracy.maps import map_accuracy, matrix_accuracy, wilson
from terramar.methods.accuracy.sampling import Allocation, SamplingSettings, stratified_sample


def test_the_thesis_s_table():
    result = matrix_accuracy(np.arange(1, 9), FOREST_MATRIX, FOREST_MATRIX.sum(axis=1) * 1.0)
    assert [100 * float(v) for v in result.sample.overall] == pytest.approx([89.125, 86.71, 91.16], abs=0.005)
    assert 100 * result.sample.users.value == pytest.approx([96.8, 78.7, 95.9, 87, 82.2, 80.2, 96.2, 96.9], abs=0.05)
    assert 100 * result.sample.producers.value == pytest.approx([90, 70, 94, 87, 88, 89, 100, 95])
    assert sum(result.disagreement) == pytest.approx(0.10875)


def test_the_worked_example_of_olofsson_et_al():
    matrix = np.array([[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]])
    result = matrix_accuracy(np.arange(4), matrix, np.array([18_000.0, 13_500, 288_000, 580_500]))
    area, (overall, users, producers) = result.adjusted_area, result.weighted
    assert area.value == pytest.approx([21_158, 11_686, 285_770, 581_386], abs=1)
    assert area.high - area.value == pytest.approx([6158, 3756, 15_510, 16_282], abs=1)
    assert [overall.value, overall.high - overall.value] == pytest.approx([0.95, 0.02], abs=0.005)
    assert users.value - users.low == pytest.approx([0.07, 0.10, 0.04, 0.02], abs=0.005)
    assert producers.value == pytest.approx([0.75, 0.85, 0.93, 0.96], abs=0.005)
    assert producers.value[0] - producers.low[0] == pytest.approx(0.21, abs=0.005)


def test_wilson_intervals_match_scipy_and_kappa_matches_scikit_learn():
    from scipy.stats import binomtest
    from sklearn.metrics import cohen_kappa_score

    for hits, count in ((0, 1), (1, 1), (0, 20), (3, 20), (20, 20), (775, 800)):
        assert wilson(hits, count, 1.959964)[1:] == pytest.approx(
            binomtest(hits, count).proportion_ci(method="wilsoncc")
        )
    mapped, true = np.sort(np.random.default_rng(0).integers(0, 5, (2, 300)), axis=0)
    assert map_accuracy(mapped, true, dict.fromkeys(range(5), 1)).kappa == pytest.approx(
        cohen_kappa_score(mapped, true)
    )


def test_swapped_places_are_allocation_and_a_surplus_is_quantity():
    assert map_accuracy(np.array([1, 1, 2, 2]), np.array([1, 2, 1, 2]), {1: 1, 2: 1}).disagreement == (0, 0.5)
    assert map_accuracy(np.array([1, 1, 2, 2]), np.array([1, 2, 2, 2]), {1: 1, 2: 1}).disagreement == (0.25, 0)


def test_classes_missing_from_the_map_or_from_the_samples():
    result = map_accuracy(np.array([1, 1]), np.array([1, 7]), {1: 10.0, 2: 5.0})
    assert result.unsampled.tolist() == [2]
    assert result.adjusted_area.value.tolist() == [5, 0, 5]
    np.testing.assert_array_equal(result.sample.users.value, [0.5, np.nan, np.nan])


def test_intervals_from_stratified_samples_hold_the_truth_as_often_as_they_say():
    random = np.random.default_rng(0)
    true = random.choice([1, 2, 3], (100, 100), p=[0.8, 0.15, 0.05])
    mapped = np.where(random.random(true.shape) < 0.3, random.integers(1, 4, true.shape), true)
    areas, held = {code: np.sum(mapped == code) for code in (1, 2, 3)}, []
    for seed in range(200):
        cells = stratified_sample(mapped * 1.0, (1, 1), SamplingSettings(150, 0, seed=seed))
        result = map_accuracy(mapped[cells], true[cells], areas)
        pairs = (
            (result.weighted.overall, np.mean(mapped == true)),
            (result.adjusted_area, np.bincount(true.ravel())[1:]),
        )
        held.append(np.hstack([(estimate.low <= value) & (value <= estimate.high) for estimate, value in pairs]))
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.05)


def stripes():
    return np.tile(np.repeat([1, 2, 3, np.nan], [120, 60, 20, 10]), (100, 1))


@pytest.mark.parametrize("seed", range(3))
def test_samples_keep_their_distance_and_their_margin_on_oblong_cells(seed):
    from scipy.spatial.distance import pdist

    row, column = stratified_sample(stripes(), (2, 1), SamplingSettings(30, 6, margin=3, seed=seed))
    assert np.unique(stripes()[row, column], return_counts=True)[1].tolist() == [30, 30, 30]
    assert pdist(np.column_stack([2 * row, column])).min() >= 6
    assert np.abs(column[:, None] + 0.5 - [120, 180, 200]).min() > 3


def test_proportional_allocation_adds_up():
    cells = stratified_sample(stripes(), (1, 1), SamplingSettings(100, 0, Allocation.PROPORTIONAL))
    assert np.unique(stripes()[cells], return_counts=True)[1].tolist() == [179, 90, 31]


@pytest.mark.parametrize("image", [np.full((3, 3), np.nan), np.full((3, 3), 0.5), np.arange(400.0).reshape(20, 20)])
def test_what_is_no_map_is_refused(image):
    with pytest.raises(InputError, match="choose a classified"):
        stratified_sample(image, (1, 1), SamplingSettings())
