"""GeoTIFFs with a date in the name."""

import numpy as np
import pytest
from scene_files import write_image

from terramar.core.errors import InputError
from terramar.formats.rasters import RasterFile, without_zero_fill
from terramar.formats.scenes.catalogue import find_scenes
from terramar.formats.scenes.names import Clock
from terramar.formats.scenes.overrides import Overrides, Sensor
from terramar.formats.scenes.pixels import read_pixels


def stack(count):
    """Each band holds its own number."""
    return np.arange(1, count + 1, dtype=np.float32)[:, None, None] * np.ones((20, 20), np.float32)


@pytest.mark.parametrize(
    ("name", "overrides", "time"),
    [
        ("playa_20200131", {}, "2020-01-31 00:00:00"),
        ("2020_01_31-10-30_b", {}, "2020-01-31 10:30:00"),
        ("20200131_103059_0f4e_3B_AnalyticMS", {}, "2020-01-31 10:30:59"),
        ("LC08_L2SP_098084_20210503_20210508_02_T1", {}, "2021-05-03 00:00:00"),
        ("HLS.S30.T56HLH.2022004T000229.v2.0", {}, "2022-01-04 00:02:29"),
        ("site 3 Feb 2020", {}, "2020-02-03 00:00:00"),
        ("site_01-02-2020", {"date_format": "%d-%m-%Y"}, "2020-02-01 00:00:00"),
        ("t7_200131", {"date_format": "%y%m%d", "time_of_day": "10:30"}, "2020-01-31 10:30:00"),
        ("2020-01-31T0930", {"time_zone": "+10:00"}, "2020-01-30 23:30:00"),
    ],
)
def test_times_in_names(name, overrides, time):
    assert str(Clock(Overrides(**overrides)).time_in(name)) == f"{time}+00:00"


@pytest.mark.parametrize(
    ("name", "advice"),
    [("site_01-02-2020", "day or the month"), ("m_4709963_se", "no date"), ("2020-02-31", "no date")],
)
def test_names_without_a_sure_date(name, advice):
    with pytest.raises(InputError, match=advice):
        Clock(Overrides()).time_in(name)


@pytest.mark.parametrize("wrong", [{"band": "infrared"}, {"time_of_day": "25:00"}, {"time_zone": "Mars"}])
def test_wrong_overrides_are_refused(wrong):
    with pytest.raises(InputError):
        Overrides(**wrong)


@pytest.mark.parametrize(
    ("name", "count", "names", "overrides", "chosen"),
    [
        ("a", 1, None, {}, 1),
        ("a", 4, None, {}, 4),
        ("a", 6, None, {}, 5),
        ("a", 7, None, {}, 6),
        ("a", 7, None, {"sensor": Sensor.L5}, 5),
        ("LE07", 7, None, {}, 5),
        ("a", 12, None, {}, 11),
        ("a", 13, None, {}, 12),
        ("a", 3, ["SWIR1", "NIR", "Green"], {}, 1),
        ("a", 3, ["B8", "B11", "B3"], {}, 2),
        ("L8", 3, ["SR_B6", "QA_PIXEL", "SR_B5"], {}, 1),
        ("a", 6, None, {"band": "2"}, 2),
    ],
)
def test_the_shore_band_of_a_stack(tmp_path, name, count, names, overrides, chosen):
    write_image(tmp_path / f"{name}_2020-01-31.TIF", stack(count), bands=names or [""] * count)
    (scene,), _ = find_scenes(tmp_path, Overrides(**overrides))
    assert read_pixels(scene, scene.georeference).shore == pytest.approx(chosen)


def test_band_files_without_metadata_make_one_scene(tmp_path):
    for band, value in (
        ("SR_B2", 10_000),
        ("SR_B6", 20_000),
        ("ST_B10", 44_000),
        ("QA_PIXEL", 22280),
        ("QA_RADSAT", 1),
    ):
        write_image(
            tmp_path / f"LC08_L2SP_098084_20210503_20210508_02_T1_{band}.TIF", np.full((9, 9), value, np.uint16)
        )
    (scene,), unusable = find_scenes(tmp_path)
    pixels = read_pixels(scene, scene.georeference, ["blue"])
    assert pixels.shore == pytest.approx(0.35) and pixels.colours["blue"] == pytest.approx(0.075)
    assert pixels.flagged.all() and not unusable


def test_the_date_may_be_the_folders(tmp_path):
    for band in ("B03", "B11"):
        write_image(tmp_path / "S2_2019-07-04" / f"{band}.tif", stack(1))
    (scene,), _ = find_scenes(tmp_path)
    assert scene.time.day == 4 and scene.bands[scene.shore_band].path.endswith("B11.tif")


@pytest.mark.parametrize(("other", "month"), [("31-01-2020", 2), ("01-31-2020", 1)])
def test_one_name_settles_the_order_for_all(tmp_path, other, month):
    for name in ("01-02-2021", other):
        write_image(tmp_path / f"site_{name}.tif", stack(1))
    assert [scene.time.month for scene in find_scenes(tmp_path)[0]] == [1, month]


def test_two_places_may_share_a_name(tmp_path):
    for place, west in (("north", 0), ("south", 9000)):
        write_image(tmp_path / place / "2020-01-31.tif", stack(1), (west, 30, 0, 0, 0, -30))
    assert len(find_scenes(tmp_path)[0]) == 2


def test_real_landsat_7_gaps_are_no_data(data):
    image = RasterFile(data / "coast" / "L7_slcoff_gaps" / "B5.tif").read()
    assert (np.isnan(without_zero_fill(image)) == (image == 0)).all() and (image == 0).any()
