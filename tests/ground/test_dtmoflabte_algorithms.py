"""DTMofLabTe, its steps and robust interpolation, in QGIS and in chunks."""

from dataclasses import replace

import laspy
import numpy as np
import pytest
from support import Refused

from terramar.core.cloud import Cloud
from terramar.formats.points import points_from_cloud, save_points
from terramar.formats.rasters import RasterFile
from terramar.methods.ground.filters import FILTERS
from terramar.methods.simulation.survey import SurveySettings, simulate_survey
from terramar.tiling import chunks
from terramar.workflows.ground import ground_chunks, ground_classes, measured

CRS = "EPSG:32630"
FILTER_IDS = ["dtmoflabte", "robustinterpolation"]
OUTPUTS = dict.fromkeys([*FILTER_IDS, "lowoutliers", "seedpoints", "removelocalmaxima"], "out.laz")
OUTPUTS["penetrability"] = "out.tif"


def write(path, cloud, crs=CRS):
    save_points(path, points_from_cloud(cloud, crs))
    return path


def classes(path):
    return np.array(laspy.read(path).classification)


@pytest.fixture(scope="module")
def survey():
    return simulate_survey(SurveySettings(size=130, density=1.5, largest_building=30, forest=0.2, low_noise=0.0003))


@pytest.fixture(scope="module")
def tile(survey, tmp_path_factory):
    return write(tmp_path_factory.mktemp("survey") / "tile.laz", survey.cloud)


@pytest.mark.parametrize("id", FILTER_IDS)
def test_a_filter_finds_the_ground_whatever_the_old_labels(run, id, survey, tile, tmp_path):
    results = run(id, INPUT=tile, OUTPUT="out.laz")
    found = classes("out.laz")
    assert results["GROUND_POINTS"] == (found == 2).sum()
    assert (found[survey.classes == 2] == 2).mean() > 0.95
    assert (found[np.isin(survey.classes, (5, 6))] == 1).mean() > 0.98
    wrong = replace(survey.cloud, classification=np.where(survey.classes == 2, 1, 2).astype(np.uint8))
    run(id, INPUT=write(tmp_path / "wrong.laz", wrong), OUTPUT="again.laz")
    assert (classes("again.laz") == found).all()


def test_feet_give_the_classes_that_metres_give(run, survey, tile, tmp_path):
    feet = write(tmp_path / "feet.laz", replace(survey.cloud, xyz=survey.cloud.xyz / 0.3048), "EPSG:2992")
    run("dtmoflabte", INPUT=feet, OUTPUT="from_feet.laz")
    run("dtmoflabte", INPUT=tile, OUTPUT="from_metres.laz")
    assert (classes("from_feet.laz") == classes("from_metres.laz")).mean() > 0.999


def test_low_outliers_are_marked_or_dropped(run, survey, tile):
    count = run("lowoutliers", INPUT=tile, OUTPUT="marked.laz")["OUTLIERS"]
    assert survey.classes[classes("marked.laz") == 7].tolist() == [7] * count
    assert count >= (survey.classes == 7).sum() / 2
    run("lowoutliers", INPUT=tile, OUTPUT="clean.laz", REMOVE=True)
    assert classes("clean.laz").tolist() == [1] * (len(survey.cloud) - count)


def test_the_steps_chain_to_seeds_on_the_ground(run, survey, tile):
    results = run("removelocalmaxima", INPUT=tile, OUTPUT="low.laz")
    assert results["KEPT"] + results["REMOVED"] == len(survey.cloud)
    assert results["REMOVED"] > 0.9 * np.isin(survey.classes, (5, 6)).sum()
    count = run("seedpoints", INPUT="low.laz", OUTPUT="seeds.laz", SEED_WINDOW=4)["SEEDS"]
    seeds = laspy.read("seeds.laz")
    x, y, z = seeds.xyz.T
    assert count == len(z) > 130**2 / 16
    assert (np.abs(z - survey.terrain(x, y)) < 0.5).mean() > 0.97
    assert (set(seeds.classification), seeds.votes.max()) == ({2}, 25)


@pytest.mark.parametrize("terrain", [0, 1])
def test_penetrability_is_the_share_that_reaches_the_ground(run, terrain, tmp_path):
    x, y = (axis.ravel() for axis in np.meshgrid(*2 * [np.arange(0.25, 40, 0.5)]))
    canopy = (x > 20) & (np.arange(len(x)) % 4 > 0)
    cloud = Cloud(np.column_stack([x, y, 0.1 * y + 15 * canopy]), (2 - canopy).astype(np.uint8))
    path = write(tmp_path / "in.laz", cloud[(x > 10) | (y > 10)])
    results = run("penetrability", INPUT=path, OUTPUT="out.tif", RESOLUTION=10, TERRAIN=terrain, load=True)
    expected = np.tile([1, 1, 0.25, 0.25], (4, 1))
    expected[3, 0] = np.nan
    np.testing.assert_array_equal(RasterFile(results["OUTPUT"]).read(1), expected)
    assert results["MEAN"] == pytest.approx(0.6)
    assert run("penetrability", INPUT=path, OUTPUT="auto.tif")["CELL_SIZE"] == 1.6


@pytest.mark.parametrize("id", OUTPUTS)
def test_one_point_and_a_stray_far_away_come_through(run, id, survey, tmp_path):
    xyz = survey.cloud.xyz[::5]
    for name, points in (("one", xyz[:1]), ("stray", np.vstack([xyz, [1e5, 1e5, 0]]))):
        run(id, INPUT=write(tmp_path / f"{name}_in.laz", Cloud(points)), OUTPUT=name + OUTPUTS[id])
        assert (tmp_path / (name + OUTPUTS[id])).exists()


@pytest.mark.parametrize("id", OUTPUTS)
def test_cancelling_leaves_no_file(run, id, tile, tmp_path):
    with pytest.raises(Refused, match="Cancelled"):
        run(id, INPUT=tile, OUTPUT=OUTPUTS[id], cancel_at=35)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("id", "parameters", "message"),
    [
        ("dtmoflabte", {"MAX_GAP": 0}, "MAX_GAP"),
        ("dtmoflabte", {"IGNORE_CLASSES": "water"}, "IGNORE_CLASSES"),
        ("robustinterpolation", {"CELL": -1}, "CELL"),
        ("lowoutliers", {"DEPTH": 0}, "DEPTH"),
        ("seedpoints", {"IGNORE_CLASSES": "1"}, "No point of tile.laz may be ground"),
        ("removelocalmaxima", {"GENTLE_SLOPE": 2, "STEEP_SLOPE": 1}, "swap them"),
        ("penetrability", {"TERRAIN": 1}, "classifyground"),
    ],
)
def test_bad_settings_are_refused(run, tile, id, parameters, message):
    with pytest.raises(Refused, match=message):
        run(id, INPUT=tile, OUTPUT=OUTPUTS[id], **parameters)


def test_a_cloud_with_nothing_to_judge_is_copied_with_a_warning(run, tile):
    assert run("dtmoflabte", INPUT=tile, OUTPUT="out.laz", IGNORE_CLASSES="1")["GROUND_POINTS"] == 0
    assert "No point is ground" in run.log


@pytest.mark.parametrize("id", FILTER_IDS)
def test_chunks_agree_with_the_whole(id, monkeypatch):
    monkeypatch.setattr(chunks, "LARGEST_CHUNK", 15_000)
    source = points_from_cloud(simulate_survey(SurveySettings(size=320, density=0.4, slope=25, seed=1)).cloud)
    ground_filter, pieces = FILTERS[id], ground_chunks(source)
    assert len(list(pieces.map(lambda chunk: chunk.bounds))) >= 4
    settings = measured(pieces, ground_filter, ground_filter.settings(), ground_filter.options)
    whole = ground_filter.classify(source.load(), settings).classes
    assert (ground_classes(pieces, ground_filter) == whole).mean() >= 0.999
