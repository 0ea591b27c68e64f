import numpy as np
import pytest
from scipy import ndimage

from terramar.methods.cover.segmentation import Objects, SegmentationSettings, segment


def heterogeneity(cells, bands, weights, settings):
    """Baatz and Schäpe's measure of one object, from its cells."""
    size, (rows, columns) = cells.sum(), np.nonzero(cells)
    outline = sum(np.count_nonzero(np.diff(np.pad(cells, 1), axis=axis)) for axis in (0, 1))
    box = 2 * (np.ptp(rows) + np.ptp(columns) + 2)
    colour = size * np.average(bands[:, cells].std(axis=1), weights=weights)
    shape = size * (settings.compactness * outline / np.sqrt(size) + (1 - settings.compactness) * outline / box)
    return (1 - settings.shape) * colour + settings.shape * shape


def slow_segmentation(bands, weights, settings, mask):
    labels = np.where(mask, np.arange(1, mask.size + 1).reshape(mask.shape), 0)
    while True:
        pairs = {*zip(labels[:, :-1].flat, labels[:, 1:].flat), *zip(labels[:-1].flat, labels[1:].flat)}
        costs = {}
        for a, b in {tuple(sorted(pair)) for pair in pairs if 0 != pair[0] != pair[1] != 0}:
            both, first, second = (heterogeneity(np.isin(labels, o), bands, weights, settings) for o in ([a, b], a, b))
            costs[a, b] = both - first - second
        best = {end: pair for pair in sorted(costs, key=costs.get, reverse=True) for end in pair}
        mutual = [(a, b) for a, b in costs if best[a] == best[b] == (a, b) and costs[a, b] < settings.scale**2]
        if not mutual:
            return np.unique(np.append(labels, 0), return_inverse=True)[1][:-1].reshape(mask.shape)
        for a, b in mutual:
            labels[labels == b] = a


@pytest.mark.parametrize("seed", range(4))
def test_it_matches_a_slow_statement_of_the_method(seed):
    random = np.random.default_rng(seed)
    bands, mask, weights = random.uniform(0, 40, (2, 7, 8)), random.random((7, 8)) > 0.1, random.uniform(0.2, 3, 2)
    settings = SegmentationSettings(random.uniform(3.5, 5), random.uniform(0, 0.8), random.random())
    labels = segment(bands, settings, weights, mask)
    assert 1 < labels.max() < mask.sum() / 2
    np.testing.assert_array_equal(labels, slow_segmentation(bands, weights, settings, mask))


def test_noisy_fields_come_out_whole_and_larger_scales_give_fewer_objects():
    fields = np.kron(np.arange(1, 7).reshape(2, 3), np.ones((30, 30), int))
    image = 40 * fields + np.random.default_rng(0).normal(0, 4, fields.shape)
    found = [segment(image[None], SegmentationSettings(scale, shape=0.1)) for scale in (2, 6, 50)]
    assert found[0].max() > found[1].max() > found[2].max()
    assert np.mean(found[2] == fields) > 0.999
    assert all(ndimage.label(found[1] == label)[1] == 1 for label in range(1, found[1].max() + 1))


def test_a_flat_image_is_one_object_and_gaps_are_none():
    image = np.zeros((1, 60, 60))
    image[0, 5, 5] = np.nan
    labels = segment(image, SegmentationSettings(shape=0))
    np.testing.assert_array_equal(labels, np.isfinite(image[0]))
    assert segment(image, SegmentationSettings(scale=1e200)).max() == 1
    assert not segment(image * np.nan, SegmentationSettings()).any()


def test_measures_of_a_rectangle():
    objects = Objects(np.pad(np.ones((4, 100), int), 3))
    assert objects.sides()[:, 1].tolist() == [200, 8]
    assert objects.density()[1] == pytest.approx(20 / (1 + np.sqrt((100**2 - 1) / 12 + (4**2 - 1) / 12)))
    assert objects.border_share(np.indices(objects.labels.shape)[0] < 3)[1] == pytest.approx(100 / 208)
