from dataclasses import replace

import numpy as np
import pytest

from terramar.methods.simulation.survey import STEEP_FOREST, SurveySettings, simulate_survey

SMALL = SurveySettings(size=160, density=2)


@pytest.fixture(scope="module")
def survey():
    return simulate_survey(SMALL)


def test_it_holds_every_class_and_cover(survey):
    assert {1, 2, 3, 4, 5, 6, 7, 17} <= set(survey.classes)
    assert set(survey.cover(*np.meshgrid(np.arange(160.0), np.arange(160.0))).ravel()) == set(range(9))
    assert set(survey.cloud.classification) == {1}


def test_classes_agree_with_the_terrain(survey):
    x, y, z = survey.cloud.xyz.T
    height = z - survey.terrain(x, y)
    assert np.abs(height[survey.classes == 2]).max() < 0.3
    assert height[survey.classes == 7].max() < -2
    assert height[survey.classes != 7].min() > -0.2
    assert np.median(height[survey.classes == 6]) > 2.5


def test_a_pulse_has_one_time_and_its_returns_descend(survey):
    cloud = survey.cloud
    same_pulse = np.diff(cloud.gps_time) == 0
    assert (np.diff(cloud.gps_time) >= 0).all()
    assert (np.diff(cloud.xyz[:, 2])[same_pulse] < -1).all()
    assert (np.diff(cloud.return_number.astype(int))[same_pulse] == 1).all()
    assert cloud.last_return[survey.classes == 2].all()
    assert cloud.first_return.sum() / 160**2 == pytest.approx(2, rel=0.06)


def test_the_seed_fixes_the_survey_and_the_density_leaves_the_landscape(survey):
    assert np.array_equal(simulate_survey(SMALL).cloud.xyz, survey.cloud.xyz)
    assert np.array_equal(simulate_survey(replace(SMALL, density=0.1)).scene.cover, survey.scene.cover)
    assert (simulate_survey(replace(SMALL, density=0.1, seed=1)).scene.cover != survey.scene.cover).mean() > 0.5


def test_few_points_reach_the_ground_in_the_steep_forest():
    assert 0.01 < (simulate_survey(STEEP_FOREST).classes == 2).mean() < 0.03


@pytest.mark.parametrize("seed", range(12))
def test_settings_at_their_limits_give_a_survey(seed):
    random = np.random.default_rng(seed)
    limits = {
        name: declared.kind(random.choice([declared.low, declared.high]))
        for name, declared in SurveySettings.declared().items()
        if declared.kind is not bool
    }
    survey = simulate_survey(SurveySettings(**{**limits, "size": 20 + 3 * seed, "density": 0.02 + seed, "seed": seed}))
    assert np.isfinite(survey.cloud.xyz).all()
    assert len(survey.cloud) == len(survey.classes) > 0
