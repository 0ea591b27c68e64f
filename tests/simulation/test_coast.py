from datetime import datetime

import numpy as np
import pytest

from terramar.methods.simulation.coast import REFLECTANCE, Coast

DATE = datetime(2015, 1, 1)


def test_the_water_in_each_row_adds_up_to_the_true_shore():
    coast = Coast(40, 60, beach_width=(900, 900), blur=0.3, noise=0, waviness=0.5)
    scene = coast.scene(DATE, tide=0.8, shift=(12, 0))
    water, sand = REFLECTANCE["water"][4], REFLECTANCE["sand"][4]
    land = ((scene.bands["swir1"][:, 20:] - water) / (sand - water)).sum(axis=1) + 20
    x, y = scene.shorelines[0].T
    truth = np.interp(coast.corner[1] - 30 * (np.arange(40) + 0.5), y, x)
    assert coast.corner[0] + 30 * land + 12 == pytest.approx(truth, abs=0.5)
    assert x - coast.shoreline(DATE)[:, 0] == pytest.approx(-0.8 / 0.08)


def test_the_land_is_the_same_on_every_date_and_moves_by_the_shift():
    coast = Coast(64, 160, noise=0)
    first, second = coast.scene(DATE), coast.scene(datetime(2019, 6, 1), shift=(60, -30), foam=1)
    assert second.bands["swir1"][:-1, :60] == pytest.approx(first.bands["swir1"][1:, 2:62], abs=1e-5)


def test_cloud_covers_its_share_and_a_date_repeats_exactly():
    first, second = (Coast(60, 60).scene(DATE, cloud=0.3) for _ in range(2))
    assert first.cloud.mean() == pytest.approx(0.3, abs=0.01)
    assert np.array_equal(first.bands["nir"], second.bands["nir"])
