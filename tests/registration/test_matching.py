"""Shifts that are known because real images were averaged from different origins."""

import numpy as np
import pytest
from registration import averaged_pairs
from skimage.registration import phase_cross_correlation

from terramar.formats.rasters import RasterFile
from terramar.methods.registration.correlation import phase_correlation
from terramar.methods.registration.filters import Movable
from terramar.methods.registration.matching import Match, Registration, consensus, register


@pytest.fixture(scope="module")
def lakes(data):
    return RasterFile(next(data.glob("coast/naip_lakes_5m/*.tif"))).read(4)


def errors(lakes, spoil=lambda image, reference: (image, reference), count=12):
    found = [
        (register(*spoil(image, reference), 1.0), shift) for image, reference, shift in averaged_pairs(lakes, 6, count)
    ]
    assert not any(match.doubt for match, _ in found)
    return np.array([np.hypot(*(match.shift - shift)) for match, shift in found])


def test_the_periodic_error_is_gone(lakes):
    assert np.sqrt(np.mean(errors(lakes, count=30) ** 2)) < 0.01


def test_the_peak_agrees_with_scikit_image(lakes):
    for image, reference, _ in averaged_pairs(lakes, 6, 5):
        expected = phase_cross_correlation(reference, image, upsample_factor=20)[0]
        assert phase_correlation(image, reference, 10).shift == pytest.approx(expected, abs=0.16)


@pytest.mark.parametrize(
    "change", [lambda v: 300 * v - 7, lambda v: v**0.4, lambda v: -v, lambda v: v * np.linspace(1, 3, 96)]
)
def test_brightness_does_not_matter(lakes, change):
    assert errors(lakes, lambda image, reference: (change(image), reference)).max() < 0.03


def test_unmasked_cloud_and_gaps_in_both(lakes):
    rows, columns = np.indices((96, 96))

    def spoil(image, reference):
        cloud = np.clip((34 - np.hypot(rows - 30, columns - 40)) / 4, 0, 1)
        image = np.where((rows + columns // 7) % 24 < 4, np.nan, image * (1 - cloud) + 900 * cloud)
        return image, np.where(columns > 80, 900, np.where(rows > 85, np.nan, reference))

    assert errors(lakes, spoil).max() < 0.05


def test_the_standard_error_is_honest_under_noise(lakes):
    noise = np.random.default_rng(0).normal
    scores = []
    for image, reference, shift in averaged_pairs(lakes, 6, 30):
        match = register(image + noise(0, 12, image.shape), reference + noise(0, 12, image.shape), 1.0)
        scores += list((match.shift - shift) / match.error)
    assert 0.5 < np.std(scores) < 1.4


def test_a_gross_shift_is_found_unless_it_is_over_the_limit(lakes):
    image, reference = lakes[40:240, 0:200], lakes[:200, 55:255]
    assert register(image, reference, 5.0).shift == pytest.approx([-275, -200], abs=0.05)
    assert register(image, reference, 5.0, Registration(max_shift=100)).doubt


@pytest.mark.parametrize("side", [24, 48, 96])
def test_different_places_are_refused(lakes, side):
    places = np.random.default_rng(side).integers(0, 250, (40, 4))
    assert all(
        register(lakes[a : a + side, b : b + side], lakes[c + 370 : c + 370 + side, d : d + side], 1.0).doubt
        for a, b, c, d in places
    )


def test_what_cannot_fix_a_shift_is_refused():
    edge = np.tanh(np.indices((80, 80))[1] - 40.0)
    noise = np.random.default_rng(0).normal(0, 0.01, (2, 80, 80))
    for image in (edge, np.zeros((80, 80)), np.full((80, 80), np.nan)):
        assert register(image + noise[0], image + noise[1], 1.0).doubt
    assert register(np.ones((80, 80)), np.ones((80, 80)), 1.0).doubt


def test_windows_must_agree():
    near, far, bad = Match(10, 0, 1, 0.9), Match(200, 0, 1, 0.9), Match(doubt="cloud")
    assert consensus([near, Match(12, 0, 1, 0.9), far, bad], 30).dx == pytest.approx(11)
    assert consensus([near, far, bad], 30).doubt
    assert consensus([bad], 30).doubt == "cloud"


def test_moving_a_ramp_is_exact():
    rows, columns = np.indices((40, 40), float)
    moved = Movable(3 * rows + columns).moved(np.array([-2.25, 1.6]))
    assert moved[12:28, 12:28] == pytest.approx((3 * (rows + 2.25) + columns - 1.6)[12:28, 12:28], abs=1e-3)
    assert np.isnan(moved[:, :2]).all() and np.isnan(moved[-3:]).all()
