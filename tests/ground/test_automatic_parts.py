"""The parts of the automatic filter against brute force and analytic scenes, its training, and its stored model."""

import numpy as np
import pytest
from scipy.special import expit

from terramar.core.cloud import Cloud
from terramar.core.errors import InputError
from terramar.formats.ground_model import SHIPPED, VERSION, read_model, write_model
from terramar.methods.ground.automatic.candidates import Candidates
from terramar.methods.ground.automatic.features import Scene
from terramar.methods.ground.automatic.filter import automatic_filter
from terramar.methods.ground.automatic.network import Network, Table, shrunk
from terramar.methods.ground.automatic.rings import Ring
from terramar.methods.ground.automatic.surfaces import above_trend
from terramar.methods.simulation.survey import SurveySettings, simulate_survey
from training import recipe
from training.augment import vary
from training.examples import Example, simulated_example
from training.fitting import averaged, fit_network
from training.folds import FOLDS


def scattered(count, side, heights):
    xy = np.random.default_rng(0).uniform(0, side, (count, 2))
    return Cloud(np.column_stack([xy, heights(*xy.T)]))


def random_network(sizes, random):
    weights = [random.normal(0, 0.3, (after, before)).astype(np.float32) for before, after in zip(sizes, sizes[1:])]
    return Network(weights, [random.normal(size=size).astype(np.float32) for size in sizes[1:]])


def test_a_ring_holds_the_nearest_member_of_each_octant():
    candidates = Candidates(scattered(250, 20, lambda x, y: x))
    members = np.random.default_rng(1).random(len(candidates)) < 0.3
    ring = Ring(candidates, members)
    down, right = (axis[None] - axis[:, None] for axis in (candidates.row, candidates.column))
    octants = np.floor(np.degrees(np.arctan2(down, right)) % 360 / 45 + 1e-9)
    chamfer = 10 * np.maximum(abs(down), abs(right)) + 4 * np.minimum(abs(down), abs(right))
    everyone = np.arange(len(candidates))
    for octant, found in enumerate(ring.neighbour):
        distance = np.where((octants == octant) & members & (chamfer > 0), chamfer, np.inf)
        assert np.array_equal(found, np.where(np.isfinite(distance.min(axis=1)), distance.argmin(axis=1), everyone))


def test_planes_give_the_height_above_a_slope():
    cloud = scattered(3000, 100, lambda x, y: 800 + 0.6 * x - 0.3 * y)
    cloud.xyz[0] = 50, 50, 800 + 15 - 2
    candidates = Candidates(cloud)
    pit, others = candidates.index == 0, candidates.index != 0
    ring = Ring(candidates, others)
    assert ring.height[pit] == pytest.approx(-2, abs=0.03)
    assert (ring.slope_x[pit], ring.slope_y[pit]) == pytest.approx((0.6, -0.3), abs=0.03)
    assert above_trend(candidates, others, 6.0)[0][pit] == pytest.approx(-2, abs=0.03)


def test_only_the_roof_is_perched():
    scene = Scene(scattered(40_000, 150, lambda x, y: 0.05 * x + 6 * (np.maximum(abs(x - 75), abs(y - 75)) < 60)))
    x, _, z = scene.candidates.xyz.T
    assert np.array_equal(scene.sloping.perched()[1] > 0, z - 0.05 * x > 3)


def test_a_network_is_its_matrix_products():
    random = np.random.default_rng(0)
    network = random_network((21, 13, 5, 1), random)
    features, columns = random.normal(0, 3, (21, 10_000)), random.integers(0, 10_000, 9001)
    table = Table.of([features[0], features[1:]])[columns]
    values = (features / (abs(features) + 0.2) ** 0.75)[:, columns]
    assert shrunk(table) == pytest.approx(values.T, abs=1e-5)
    for weights, biases in zip(network.weights, network.biases):
        sums = weights @ values + biases[:, None]
        values = np.maximum(sums, 0)
    halves = Table.of(features[:10])[columns], Table.of([features[10:, columns]])
    assert network(*halves) == pytest.approx(sums[0], abs=1e-4)
    other = random_network((21, 13, 5, 1), random)
    assert averaged([network, other])(table) == pytest.approx((network(table) + other(table)) / 2, abs=1e-4)
    with pytest.raises(InputError, match="other features"):
        network(Table.of(features[:20]))


def test_fitting_recovers_a_known_probability():
    random = np.random.default_rng(0)
    table = Table.of(random.normal(3, 2, (2, 40_000)) ** 3)
    rows = shrunk(table).copy()
    truth = expit(np.abs(rows[:, 0] - 3) - rows[:, 1] + 1.5)
    network = fit_network(rows, random.random(len(rows)) < truth, np.ones(len(rows)), (16, 8), 1200, random)
    assert np.abs(expit(network(table)) - truth).mean() < 0.025


def test_variations_keep_their_labels_true():
    cloud = scattered(30_000, 200, lambda x, y: 0 * x)
    count = len(cloud)
    bare = Example("plain", False, cloud, np.ones(count, bool), np.ones(count), np.zeros(count))
    varied = [vary(bare, np.random.default_rng(seed)) for seed in range(12)]
    height = np.concatenate([abs(example.cloud.xyz[:, 2] - example.terrain) for example in varied])
    ground, weight = (np.concatenate([getattr(example, name) for example in varied]) for name in ("ground", "weight"))
    assert height[ground & (weight > 0)].max() < 0.8
    assert np.quantile(height[~ground], 0.001) > 0.25
    assert bare.ground.all() and not bare.cloud.xyz[:, 2].any()


def test_a_short_training_gives_a_working_model(monkeypatch, tmp_path):
    for name in ("STAGE_STEPS", "POINT_STEPS"):
        monkeypatch.setattr(recipe, name, 250)
    lessons = [recipe.Lesson(simulated_example(number, np.random.default_rng(number))) for number in (1, 3)]
    write_model(recipe.train(lessons), tmp_path / "model.npz")
    survey = simulate_survey(SurveySettings(size=100, density=2))
    found = automatic_filter(read_model(tmp_path / "model.npz")).classify(survey.cloud).ground
    assert np.mean(found == (survey.classes == 2)) > 0.9


def test_each_site_is_left_out_by_one_fold(data):
    sites = {path.stem[:-1] for path in data.glob("lidar/isprs/samp*.txt")}
    sites |= {path.stem for path in data.glob("lidar/tiles/*.la[sz]")}
    assert sorted(site for fold in FOLDS for site in fold) == sorted(sites)


def test_a_newer_damaged_or_missing_model_is_refused(tmp_path):
    path = tmp_path / "model.npz"
    with pytest.raises(InputError, match="missing or damaged"):
        read_model(path)
    whole = SHIPPED.read_bytes()
    for damaged in (b"", whole[:5000], whole[:5000] + bytes(100) + whole[5100:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="missing or damaged"):
            read_model(path)
    np.savez(path, version=VERSION + 1)
    with pytest.raises(InputError, match=f"has version {VERSION + 1}"):
        read_model(path)
