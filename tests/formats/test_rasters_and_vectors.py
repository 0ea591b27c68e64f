from datetime import date, datetime

import numpy as np
import pyproj
import pytest
from osgeo import gdal, ogr

from terramar.core.errors import InputError
from terramar.core.grid import Grid
from terramar.formats.crs import metric_crs, transform, units_at
from terramar.formats.features import Features, parts_from_wkb
from terramar.formats.rasters import Georeference, RasterFile, write_raster
from terramar.formats.report import Report, literal, new_figure
from terramar.formats.vectors import DRIVERS, read_features, write_features

ROTATED = Georeference((500_000, 8.0, 3.0, 4_700_000, 6.0, -4.0), (30, 40), "EPSG:25829")


@pytest.mark.parametrize(
    ("crs", "x", "y"), [("EPSG:4326", -8.0, 43.0), ("EPSG:3857", 1e6, 8.4e6), ("EPSG:2994", 1.3e6, 8e5)]
)
def test_units_agree_with_the_geodesic(crs, x, y):
    units, step = units_at(crs, x, y), 1e-4 if crs == "EPSG:4326" else 10
    (lon, lat), east, north = transform(np.array([[x, y], [x + step, y], [x, y + step]]), crs, "EPSG:4326")
    lengths = [pyproj.Geod(ellps="WGS84").inv(lon, lat, *end)[2] for end in (east, north)]
    assert lengths == pytest.approx([units.x * step, units.y * step], rel=2e-3)


def test_metric_crs():
    assert metric_crs("EPSG:4326", 151.3, -33.7) == "EPSG:32756"
    assert metric_crs("EPSG:3857", 1e6, 8.4e6) == "EPSG:32632"
    assert metric_crs("EPSG:25829", 5e5, 4.7e6) == "EPSG:25829"
    with pytest.raises(InputError, match="degrees"):
        units_at("EPSG:4326", 5e5, 4.7e6)


def test_a_rotated_raster_comes_back_with_its_gaps(tmp_path):
    image = np.random.default_rng(0).normal(size=ROTATED.shape).astype(np.float32)
    image[3, 4], image[5, 6] = np.nan, -np.inf
    write_raster(tmp_path / "a.TIF", image, ROTATED)
    raster = RasterFile(tmp_path / "a.TIF")
    assert np.array_equal(raster.read(), np.where(np.isfinite(image), image, np.nan), equal_nan=True)
    assert raster.georeference.pixel_size == pytest.approx((10, 5))
    assert raster.georeference.to_map([2.5, 1.5]) == pytest.approx(gdal.ApplyGeoTransform(ROTATED.transform, 2.5, 1.5))
    window = slice(10, 20), slice(7, 9)
    assert np.array_equal(raster.read(1, window), image[window])
    assert ROTATED.cropped(window).to_map([0, 0]) == pytest.approx(ROTATED.to_map([7, 10]))


def test_a_grid_in_metres_lands_on_its_points_in_feet():
    units, point = units_at("EPSG:2994", 0, 0), np.array([[636_123.4, 849_321.9]])
    grid = Grid.around(units.to_metres(point), 0.5).padded(3)
    assert np.floor(Georeference.of_grid(grid, "EPSG:2994", units).to_pixels(point)).tolist() == [[3, 3]]


def test_bad_rasters_are_refused(tmp_path):
    write_raster(
        tmp_path / "a.tif", np.random.default_rng(0).random((600, 600)), Georeference((0, 1, 0, 0, 0, -1), (600, 600))
    )
    with pytest.raises(InputError, match="no band 2"):
        RasterFile(tmp_path / "a.tif").read(2)
    (tmp_path / "cut.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:300_000])
    with pytest.raises(InputError, match="cut off"):
        RasterFile(tmp_path / "cut.tif").read()
    (tmp_path / "huge.vrt").write_text(
        '<VRTDataset rasterXSize="900000" rasterYSize="900000"><VRTRasterBand band="1"/></VRTDataset>'
    )
    with pytest.raises(InputError, match="900,000 × 900,000"):
        RasterFile(tmp_path / "huge.vrt").read()


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".fgb", ".shp"])
def test_features_come_back(tmp_path, suffix):
    line = np.array([[500_000.5, 4_700_000.25], [500_010.0, 4_700_020.0]])
    columns = {
        "fid": [7, 7],
        "rate": np.array([-1.5, np.nan]),
        "name": ["ñ'; <b>", None],
        "day": [date(1855, 1, 2), None],
        "time": np.array(["2022-01-04T23:42:19", "NaT"], "datetime64[s]"),
    }
    write_features(tmp_path / f"a{suffix}", Features("line", [[line], [line + 1, line + 2]], columns, "EPSG:25829"))
    again = read_features(tmp_path / f"a{suffix}")
    assert np.array_equal(again.vertices(), np.concatenate([line, line + 1, line + 2]))
    time = "2022-01-04T23:42:19Z" if suffix == ".shp" else datetime(2022, 1, 4, 23, 42, 19)
    day = datetime(1855, 1, 2) if suffix == ".fgb" else date(1855, 1, 2)  # each of these formats lacks one type
    assert again.columns == {**columns, "rate": [-1.5, None], "day": [day, None], "time": [time, None]}
    assert again.to_crs("EPSG:4258").vertices()[0] == pytest.approx([-9, 42.452], abs=1e-3)


@pytest.mark.parametrize("suffix", [*DRIVERS, ".SHP"])
def test_a_layer_without_features_is_still_a_file(tmp_path, suffix):
    write_features(tmp_path / f"a{suffix}", Features("line", [], {"rate": np.empty(0)}, "EPSG:25829"))
    assert (tmp_path / f"a{suffix}").stat().st_size > 0


def test_a_workbook_holds_the_coordinates_of_points_and_the_fields_of_lines(qgis_app, tmp_path):
    xy = np.array([[1.5, 2.5], [3.5, 4.5]])
    write_features(tmp_path / "points.xlsx", Features("point", xy, {"id": [7, 8]}))
    write_features(tmp_path / "lines.xlsx", Features("line", [[xy]], {"rate": [0.5]}))
    assert read_features(tmp_path / "points.xlsx").columns == {"x": [1.5, 3.5], "y": [2.5, 4.5], "id": [7, 8]}
    assert read_features(tmp_path / "lines.xlsx").columns == {"rate": [0.5]}


@pytest.mark.parametrize("tag", ["", "Z", "M", "ZM"])
def test_wkb_with_z_and_m(tag):
    rest = " 9" * len(tag)
    ring = ",".join(f"{x} {y}{rest}" for x, y in [(0, 0), (4, 0), (4, 3), (0, 0)])
    polygons = ogr.CreateGeometryFromWkt(f"MULTIPOLYGON {tag} ((({ring}),({ring})),(({ring})))")
    parts = parts_from_wkb(bytes(polygons.ExportToIsoWkb(ogr.wkbNDR)))
    assert [len(rings) for rings in parts] == [2, 1]
    assert parts[1][0].tolist() == [[0, 0], [4, 0], [4, 3], [0, 0]]
    assert ogr.CreateGeometryFromWkb(next(Features("polygon", [parts[1:]]).wkb())).GetArea() == 6


def test_text_stays_text_in_a_report(tmp_path):
    text = '<script>"$\\bad{$"</script>'
    report, figure = Report(text, text, [text]), new_figure(2, 1)
    figure.subplots().set_title(literal(text))
    for add in (report.heading, report.text, report.warning, report.code):
        add(text)
    report.key_figures({text: text})
    report.table([text], [[text]])
    report.plot(figure, text)
    report.save(tmp_path / "a.html", {text: text})
    page = (tmp_path / "a.html").read_text()
    assert "<script" not in page
    assert page.count("&lt;script&gt;") == 16
