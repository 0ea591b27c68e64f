import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import find_contours

from terramar.methods.shoreline.chains import Chains
from terramar.methods.shoreline.cleaning import smoothed, without_spikes
from terramar.methods.shoreline.contours import trace_contours
from terramar.methods.spatial import polylines


def field(seed):
    random = np.random.default_rng(seed)
    image = ndimage.gaussian_filter(random.normal(size=(300, 40)), 1.2)
    image[random.random(image.shape) < 0.01] = np.nan
    return image


def ring(radius, count):
    angle = np.arange(count) * 2 * np.pi / count
    return Chains(radius * np.column_stack([np.cos(angle), np.sin(angle)]), np.array([count]), np.array([True]))


@pytest.mark.parametrize("seed", range(4))
def test_vertices_are_those_of_scikit_image_and_low_is_on_the_right(seed):
    image = field(seed)
    chains = trace_contours(image, 0.03)
    theirs = np.concatenate(find_contours(image, 0.03))[:, ::-1]
    assert np.array_equal(np.unique(chains.xy.round(8), axis=0), np.unique(theirs.round(8), axis=0))
    assert chains.steps().max() <= 2**0.5
    right, left = (
        ndimage.map_coordinates(image, (chains.xy + side * chains.normals()).T[::-1], order=1, cval=np.nan)
        for side in (0.1, -0.1)
    )
    assert (right < left).sum() > 200 * (right > left).sum()


def test_a_lake_has_its_area_and_an_island_the_negative():
    distance = np.hypot(*(np.mgrid[:50, :50] - 24.3))
    assert trace_contours(distance, 15).areas() == pytest.approx([np.pi * 225], rel=0.002)
    assert trace_contours(-distance, -15).areas() == pytest.approx([-np.pi * 225], rel=0.002)


@pytest.mark.parametrize("seed", range(3))
def test_cutting_keeps_neighbours_together_and_opens_rings_once(seed):
    chains = trace_contours(field(seed), 0.0)
    keep = np.random.default_rng(seed).random(len(chains)) < 0.9
    pieces, source = chains.cut(keep)
    assert sorted(source) == np.flatnonzero(keep).tolist()
    joined = pieces.neighbour(1) != np.arange(len(pieces))
    assert np.array_equal(source[pieces.neighbour(1)][joined], chains.neighbour(1)[source][joined])
    assert joined.sum() == (keep & keep[chains.neighbour(1)] & (chains.neighbour(1) != np.arange(len(chains)))).sum()


def test_resampled_vertices_lie_on_the_chains():
    chains = trace_contours(field(0), 0.0)
    chains = chains.only(chains.lengths() > 5)
    even = chains.resampled(0.3)
    assert np.abs(polylines.signed_distances(even.xy, chains.lines())).max() < 1e-9
    assert even.steps().max() < 0.32
    assert sum(map(len, chains.batches(500))) == len(chains)


def test_smoothing_removes_ripples_but_does_not_shrink_a_ring():
    circle = ring(10, 120)
    rippled = circle.moved(circle.xy * (1 + 0.03 * (-1) ** np.arange(120))[:, None])
    assert np.hypot(*smoothed(rippled, 45, np.array([30.0, 30.0])).xy.T) == pytest.approx(10, abs=0.01)


def test_the_angle_rule_takes_a_spike_and_keeps_the_ring_closed():
    circle = ring(10, 60)
    circle.xy[0] *= 1.5
    clean, kept = without_spikes(circle, np.arange(60), 80)
    assert kept.tolist() == list(range(1, 60))
    assert clean.closed.tolist() == [True]
