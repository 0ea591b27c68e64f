"""Landsat, Sentinel-2 and CoastSat scenes, built around real metadata or real themselves."""

import math
import re
import shutil

import numpy as np
import pytest
from scene_files import write_image, write_landsat, write_sentinel

from terramar.formats.scenes.catalogue import find_scenes
from terramar.formats.scenes.overrides import Overrides
from terramar.formats.scenes.pixels import read_pixels
from terramar.formats.scenes.quality import Quality

L9 = "LC09_L2SP_010065_20220129_20220131_02_T1_MTL.txt"
L2A = "S2A_MSIL2A_20221005T115411_N0400_R023_T29UNU_20221005T164454.SAFE"


@pytest.fixture
def metadata(data):
    return data / "coast" / "metadata"


def flat(value, side=40, dtype=np.uint16):
    return np.full((side, side), value, dtype)


def read_only_scene(folder, **overrides):
    (scene,), unusable = find_scenes(folder, Overrides(**overrides))
    assert not unusable
    return scene, read_pixels(scene, scene.georeference, ("blue", "red"))


@pytest.mark.parametrize("form", ["txt", "xml", "json"])
@pytest.mark.parametrize(
    ("product", "sensor", "time", "stored", "reflectance"),
    [
        ("LT05_L2SP_090084_19980308_20200909_02_T1", "L5", "1998-03-08 23:26:47", 20_000, 0.35),
        (
            "LE07_L1TP_107068_20220310_20220405_02_T1",
            "L7",
            "2022-03-10",
            100,
            (100 * 1.7644e-3 - 0.015743) / math.sin(math.radians(39.0330312)),
        ),
    ],
)
def test_landsat_in_each_form_of_metadata(metadata, tmp_path, form, product, sensor, time, stored, reflectance):
    write_landsat(tmp_path, metadata / f"{product}_MTL.{form}", {4: flat(7), 5: flat(stored), 7: flat(9)})
    scene, pixels = read_only_scene(tmp_path)
    assert (scene.name, scene.sensor, scene.shore_band) == (product, sensor, "swir1")
    assert str(scene.time).startswith(time)
    assert pixels.shore == pytest.approx(reflectance, abs=1e-5)


def test_every_real_landsat_file_names_its_swir1_band(metadata, tmp_path):
    files = sorted(metadata.glob("*_MTL.*"))
    assert len(files) == 16
    for mtl in files:
        scene, _ = read_only_scene(write_landsat(tmp_path / mtl.name, mtl, {5: flat(90), 6: flat(90)}))
        assert scene.bands["swir1"].path.endswith("B6.TIF" if mtl.name.startswith("LC") else "B5.TIF")
        assert f"{scene.time:%Y%m%d}" == mtl.name[17:25]


def test_landsat_fill_cloud_and_shadow(metadata, tmp_path):
    band, quality = flat(20_000), flat(21824)
    band[0], quality[1], quality[2], quality[3], quality[4] = 0, 1, 22280, 23888, 21952  # the last is clear water
    write_landsat(tmp_path, metadata / L9, {6: band}, quality)
    _, pixels = read_only_scene(tmp_path)
    assert np.isnan(pixels.shore[:6, 0]).tolist() == [True, True, False, False, False, False]
    assert pixels.flagged[:6, 0].tolist() == [False, False, True, True, False, False]
    assert not read_only_scene(tmp_path, quality=Quality.NONE)[1].flagged.any()


@pytest.mark.parametrize("kind", ["tar", "gztar", "zip"])
def test_an_archive_is_read_in_place_and_counts_once_beside_its_folder(metadata, tmp_path, kind):
    unpacked = write_landsat(tmp_path / "unpacked", metadata / L9, {6: flat(20_000)})
    folder = tmp_path / "playa año"
    archive = shutil.make_archive(folder / "scene", kind, unpacked)
    assert read_only_scene(folder)[1].shore == pytest.approx(0.35)
    assert read_only_scene(archive)[0].sensor == "L9"
    assert len(list(folder.iterdir())) == 1
    assert not read_only_scene(tmp_path)[0].bands["swir1"].path.startswith("/vsi")


def test_radiance_only_products_agree_with_the_usgs_reflectance(metadata, tmp_path):
    """A real file cut down to the names of before 2012 must give what its own reflectance coefficients give."""
    mtl = metadata / "LE07_L1TP_107068_20220310_20220405_02_T1_MTL.txt"
    bands = {1: flat(100), 3: flat(100), 5: flat(100)}
    _, expected = read_only_scene(write_landsat(tmp_path / "new", mtl, bands))
    text = re.sub(r".*(REFLECTANCE|RADIANCE_MULT|RADIANCE_ADD|COLLECTION).*\n", "", mtl.read_text())
    for new, old in {
        r"FILE_NAME_BAND_(\d) ": r"BAND\1_FILE_NAME ",
        r"RADIANCE_(MAX|MIN)IMUM_BAND_": r"L\1_BAND",
        r"QUANTIZE_CAL_(MAX|MIN)_BAND_": r"QCAL\1_BAND",
        "DATE_ACQUIRED": "ACQUISITION_DATE",
        "SCENE_CENTER_TIME": "SCENE_CENTER_SCAN_TIME",
        "LANDSAT_7": "Landsat7",
    }.items():
        text = re.sub(new, old, text)
    (write_landsat(tmp_path / "old", mtl, bands) / mtl.name).write_text(text)
    _, pixels = read_only_scene(tmp_path / "old")
    # The USGS has since revised the sunlight in each band by a few per cent.
    assert pixels.shore == pytest.approx(expected.shore, rel=0.05)
    assert pixels.colours["blue"] == pytest.approx(expected.colours["blue"], rel=0.03)


def test_the_scanner_of_landsat_1_to_3_is_refused_since_its_bands_have_other_numbers(metadata, tmp_path):
    mtl = metadata / "LE07_L1TP_107068_20220310_20220405_02_T1_MTL.txt"
    scanner = mtl.read_text().replace('"ETM"', '"MSS"')
    (write_landsat(tmp_path, mtl, {4: flat(100)}) / mtl.name).write_text(scanner.replace("LANDSAT_7", "LANDSAT_5"))
    assert read_only_scene(tmp_path)[0].sensor == "MSS"
    (tmp_path / mtl.name).write_text(scanner.replace("LANDSAT_7", "LANDSAT_2"))
    assert "not one of Landsat 4 to 9" in find_scenes(tmp_path)[1][0].reason


def test_a_real_old_landsat_product(data):
    scene, pixels = read_only_scene(data / "coast" / "tucurui_L5")
    assert (scene.sensor, str(scene.time)) == ("L5", "1988-08-14 13:00:47+00:00")
    water, forest = np.percentile(pixels.shore, [2, 60])
    assert 0 < water < 0.01 and 0.08 < forest < 0.16


@pytest.mark.parametrize(
    ("product", "reflectance", "time"),
    [
        ("S2A_MSIL1C_20210908T042701_N0301_R133_T46RER_20210908T070248", 0.3, "2021-09-08 04:27:01"),
        ("S2A_MSIL1C_20200622T105631_N0500_R094_T30TXR_20231110T094313", 0.2, "2020-06-22 10:56:31"),
    ],
)
def test_the_offset_follows_the_baseline_and_not_the_date(metadata, tmp_path, product, reflectance, time):
    write_sentinel(tmp_path, metadata / f"{product}.SAFE", {"B11": flat(3000, 60), "B02": flat(3000, 120)})
    scene, pixels = read_only_scene(tmp_path)
    assert (scene.name, scene.sensor, str(scene.time)[:19]) == (product, "S2", time)
    assert pixels.georeference.pixel_size == (20, 20)
    assert pixels.shore == pytest.approx(reflectance)
    assert pixels.colours["blue"] == pytest.approx(reflectance)


def test_level_2a_in_a_zip_with_its_classes_and_tile_time(metadata, tmp_path):
    classes = flat(4, 60, np.uint8)
    classes[:7, 0] = [1, 3, 6, 8, 9, 10, 11]
    images = {"B11_20m": flat(3000, 60), "B11_60m": flat(9000, 20), "SCL_20m": classes}
    product = write_sentinel(tmp_path / "unpacked", metadata / L2A, images)
    granule = next(product.glob("GRANULE/*"))
    (granule / "MTD_TL.xml").write_text("<a><SENSING_TIME>2022-10-05T11:56:40.5Z</SENSING_TIME></a>")
    write_image(granule / "QI_DATA" / "MSK_DETFOO_B11.tif", flat(3, 60))
    scene, pixels = read_only_scene(shutil.make_archive(tmp_path / "download", "zip", product.parent))
    assert str(scene.time) == "2022-10-05 11:56:40+00:00"
    assert pixels.shore[1:] == pytest.approx(0.2) and np.isnan(pixels.shore[0, 0])
    assert pixels.flagged[:7, 0].tolist() == [False, True, False, True, True, False, False]


def test_only_the_area_is_read(metadata, tmp_path):
    scene, _ = read_only_scene(write_landsat(tmp_path, metadata / L9, {6: flat(20_000, 400)}))
    area = scene.georeference.cropped((slice(100, 120), slice(200, 230)))
    assert read_pixels(scene, area).shore.shape == (26, 36)


def test_the_user_overrides_band_scaling_and_sensor(metadata, tmp_path):
    write_landsat(tmp_path, metadata / L9, {5: flat(1000), 6: flat(2000)})
    for band in ("nir", "5", "B05"):
        assert read_only_scene(tmp_path, band=band, scale=0.001, offset=-0.5)[1].shore == pytest.approx(0.5)
    assert "no band swir2" in find_scenes(tmp_path, Overrides(band="swir2"))[1][0].reason


def test_metadata_without_images_is_named_and_explained(metadata):
    scenes, unusable = find_scenes(metadata)
    assert not scenes and len(unusable) == 16
    assert all("band" in each.reason for each in unusable)


def test_coastsat_sentinel_water_is_dark_on_both_sides_of_the_new_baseline(data):
    scenes, unusable = find_scenes(data / "coast" / "narrabeen_S2")
    assert (len(scenes), unusable, str(scenes[0].time)) == (24, [], "2022-01-04 00:06:04+00:00")
    for scene in (scenes[0], scenes[2], scenes[8]):
        assert 0 < np.nanpercentile(read_pixels(scene, scene.georeference).shore, 20) < 0.05


@pytest.mark.parametrize("folder", ["beaches_L8_30m", "byron_L8_QA"])
def test_coastsat_landsat_masks_of_both_collections(data, folder):
    scenes = {f"{scene.time:%m-%d}": scene for scene in find_scenes(data / "coast" / folder)[0]}
    overcast, clear = (read_pixels(scenes[date], scenes[date].georeference) for date in ("05-14", "05-30"))
    assert overcast.flagged[np.isfinite(overcast.shore)].all()
    assert not clear.flagged.any() and not np.isinf(clear.shore).any()


def test_coastsat_older_sentinel_layout_without_the_offset(tmp_path):
    name = "2023-03-01-10-20-30_S2_SITE"
    for part, pixel, values in (
        ("10m", 10, [flat(900, 120)] * 4),
        ("20m", 20, [flat(150, 60)]),
        ("60m", 60, [flat(1024, 20)]),
    ):
        write_image(tmp_path / "S2" / part / f"{name}_{part}.tif", np.array(values), (0, pixel, 0, 0, 0, -pixel))
    _, pixels = read_only_scene(tmp_path)
    assert pixels.shore == pytest.approx(0.015) and pixels.colours["red"] == pytest.approx(0.09)
    assert pixels.flagged.all()
