"""What the frame does for every algorithm, tried on a few."""

import threading
from pathlib import Path

import laspy
import numpy as np
import pytest
from osgeo import gdal
from support import Refused, Run, qgis_process, render

from terramar.core.cloud import Cloud
from terramar.formats.features import Features
from terramar.formats.points import open_points, points_from_cloud, save_points
from terramar.formats.rasters import Georeference, RasterFile, write_raster
from terramar.formats.vectors import has_layer, read_features, write_features


@pytest.fixture
def cloud(tmp_path):
    xy = np.random.default_rng(0).uniform(0, 60, (20_000, 2))
    xyz = np.round(np.column_stack([xy + np.array([500_000, 4_700_000]), 0.1 * xy[:, 0]]), 3)
    path = tmp_path / "nube de año.LAZ"
    save_points(path, points_from_cloud(Cloud(xyz, classification=np.full(len(xyz), 2, np.uint8)), "EPSG:25829"))
    return path


def colours_drawn(run):
    image = render(run.layers.values(), "map.png", (200, 200))
    return [image.pixelColor(x, y).name() for x in range(200) for y in range(200)]


def test_results_are_json_and_failure_is_an_exit_status(cloud, tmp_path):
    results = qgis_process("decimate", INPUT=cloud, DENSITY=1, OUTPUT=tmp_path / "new" / "thin.laz")
    assert len(laspy.read(results["OUTPUT"])) == pytest.approx(3600, rel=0.03)
    assert "" not in results.values()
    with pytest.raises(Refused, match="There is no file") as refusal:
        qgis_process("decimate", INPUT=tmp_path / "absent.laz", OUTPUT=tmp_path / "none.laz")
    assert "Traceback" not in str(refusal.value)
    assert not (tmp_path / "none.laz").exists()


def test_an_input_is_never_overwritten(run, cloud, tmp_path):
    before = cloud.read_bytes()
    (tmp_path / "link.laz").symlink_to(cloud)
    for output in (cloud, cloud.name, "link.laz"):
        with pytest.raises(Refused, match="also an input"):
            run("decimate", INPUT=cloud, OUTPUT=output)
    assert cloud.read_bytes() == before


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"RESOLUTION": -1}, r"RESOLUTION\) is -1.0: give a number from"),
        ({"OUTPUT": "a.png"}, "GeoTIFF"),
        ({"CRS": "nonsense"}, "CRS"),
    ],
)
def test_bad_parameters_are_named(run, cloud, parameters, message):
    with pytest.raises(Refused, match=message):
        run("terrainmodel", **{"INPUT": cloud, "OUTPUT": "a.tif", **parameters})


def test_cancelling_leaves_nothing(run, cloud, tmp_path):
    with pytest.raises(Refused, match="Cancelled"):
        run("terrainmodel", INPUT=cloud, OUTPUT="a.tif", cancel_at=20)
    assert [path.name for path in tmp_path.iterdir()] == [cloud.name]


def test_progress_only_moves_forward(run, cloud):
    run("terrainmodel", INPUT=cloud, OUTPUT="a.tif")
    assert run.progress == sorted(run.progress)
    assert len(run.progress) > 1 and run.progress[-1] == 100


def test_a_cloud_without_a_crs_is_said_to_be_in_metres_and_accepts_one(run, cloud):
    run("decimate", INPUT=cloud, DENSITY=2, OUTPUT="a.csv")
    run("terrainmodel", INPUT="a.csv", OUTPUT="a.tif")
    assert "a.csv has no CRS" in run.log
    run("terrainmodel", INPUT="a.csv", OUTPUT="a.tif", CRS="EPSG:25829")
    assert "no CRS" not in run.log
    assert "UTM zone 29N" in RasterFile("a.tif").crs


def test_a_temporary_cloud_is_shown_by_class_and_serves_as_a_layer(run, cloud):
    from qgis.core import QgsProject

    run("decimate", INPUT=cloud, DENSITY=2, OUTPUT="TEMPORARY_OUTPUT", load=True)
    (layer,) = run.layers.values()
    assert colours_drawn(run).count("#b5651d") > 500  # ground
    layer = QgsProject.instance().addMapLayer(layer.clone())
    for given in (layer, layer.id()):
        run("decimate", INPUT=given, DENSITY=1, OUTPUT="again.laz")
        assert len(open_points("again.laz")) == pytest.approx(3600, rel=0.05)
        assert "UTM zone 29N" in open_points("again.laz").crs
    QgsProject.instance().clear()


def test_a_class_that_asprs_does_not_name_is_drawn(run, cloud):
    points = open_points(cloud)
    save_points("bridges.laz", points, classification=np.full(len(points), 26, np.uint8))
    run("decimate", INPUT="bridges.laz", DENSITY=2, OUTPUT="TEMPORARY_OUTPUT", load=True)
    assert colours_drawn(run).count("#cccccc") > 500


def test_a_model_hands_a_temporary_cloud_on_as_laz_and_still_shows_it(run, cloud):
    outputs = dict.fromkeys(["classifyground:OUTPUT", "terrainmodel:OUTPUT", "surfacemodel:OUTPUT"], "TEMPORARY_OUTPUT")
    results = run("LAZ to terrain and canopy", INPUT=cloud, load=True, **outputs)
    assert results["classifyground:OUTPUT"].endswith(".laz")
    assert "Classified points" in run.layers


def test_two_algorithms_run_at_once(run, cloud):
    def classify(name):
        Run()("dtmoflabte", INPUT=cloud, OUTPUT=name)

    threads = [threading.Thread(target=classify, args=[name]) for name in ("a.las", "b.las")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    first, second = laspy.read("a.las").classification, laspy.read("b.las").classification
    assert np.array_equal(first, second)
    assert np.mean(first == 2) > 0.99


@pytest.fixture
def lines(tmp_path):
    line = np.array([[500_000.0, 4_700_000], [500_000, 4_700_500]])
    columns = {"date": ["2000-01-01", "2010-01-01"], "uncertainty": [3.0, 4.0], "sensor": ["a", "a"]}
    features = Features("line", [[line], [line + np.array([10, 0])]], columns, "EPSG:25829")
    for name in ("lines.gpkg", "lines.shp"):
        write_features(tmp_path / name, features)
    return tmp_path / "lines.gpkg"


def test_only_the_selected_features_are_read(run, lines):
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer

    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(lines), "Surveyed lines"))
    layer.selectByIds([1])
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    with pytest.raises(Refused, match="also an input"):
        run("transects", INPUT=selected, OUTPUT=lines)
    layer.removeSelection()
    with pytest.raises(Refused, match="Surveyed lines has no features"):
        run("transects", INPUT=selected, OUTPUT="transects.gpkg")
    QgsProject.instance().clear()


def test_no_other_spelling_of_an_output_reaches_an_input(run, lines, cloud):
    before = lines.read_bytes()
    for output in (f"ogr:dbname='{lines}' table=\"LINES\" (geom)", f"{lines}|layername=lines"):
        with pytest.raises(Refused, match=r"also an input|OUTPUT"):
            run("shorelinechange", INPUT=lines, OUTPUT=output)
    for name, message in [("REPORT", r"\.html"), ("SUMMARY", r"\.gpkg")]:
        with pytest.raises(Refused, match=message):
            run("shorelinechange", INPUT=lines, OUTPUT="rates.gpkg", **{name: cloud})
    assert lines.read_bytes() == before
    run("shorelinechange", INPUT=lines, OUTPUT=f"ogr:dbname='{lines}' table=\"rates\" (geom)")
    assert len(read_features(lines)) == 2 and has_layer(lines, "rates")

    run("terrainmodel", INPUT=cloud, OUTPUT="a.tif")
    gdal.BuildVRT("a.vrt", ["a.tif"]).FlushCache()
    with pytest.raises(Refused, match="also an input"):
        run("segment", INPUT="a.vrt", OUTPUT="a.tif")


def test_a_geopackage_of_several_layers_is_not_replaced(run, lines, cloud):
    for _ in range(2):  # one of a single layer is
        run("shorelinechange", INPUT=lines, OUTPUT="project.gpkg")
    run("shorelinechange", INPUT=lines, OUTPUT="ogr:dbname='project.gpkg' table=\"more\" (geom)")
    run("terrainmodel", INPUT=cloud, OUTPUT="a.tif")
    run("shorelinechange", INPUT=lines, OUTPUT="mixed.gpkg")
    gdal.Translate("mixed.gpkg", "a.tif", creationOptions=["APPEND_SUBDATASET=YES", "RASTER_TABLE=terrain"])
    for name, source, target in [("shorelinechange", lines, "project.gpkg"), ("decimate", cloud, "mixed.gpkg")]:
        with pytest.raises(Refused, match="holds 2 layers"):
            run(name, INPUT=source, OUTPUT=target)
    assert has_layer(Path("project.gpkg"), "more")


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".kml"])
def test_a_layer_lands_in_the_right_place_in_every_format(run, lines, suffix):
    nameless = "+proj=tmerc +lon_0=-9 +x_0=1000 +ellps=GRS80 +units=ft"
    write_features("feet.shp", read_features(lines).to_crs(nameless))
    run("shorelinechange", INPUT="feet.shp", OUTPUT=f"rates{suffix}")
    rates = read_features(f"rates{suffix}")
    assert rates.to_crs("EPSG:25829").vertices().mean(axis=0) == pytest.approx([500_000, 4_700_250], abs=100)
    assert float(rates.columns["epr_unc"][0]) == pytest.approx(0.5, abs=0.01)  # √(3² + 4²) m over ten years


@pytest.mark.parametrize("name", ["series.shp", "series.fgb"])
def test_a_table_is_refused_in_a_format_that_needs_shapes(run, lines, name):
    with pytest.raises(Refused, match="cannot hold a table"):
        run("shorelinechange", INPUT=lines, OUTPUT="rates.gpkg", SERIES=name)


@pytest.mark.parametrize("fill", [0, -9999, -32768])
def test_an_unflagged_border_of_a_terrain_is_no_data(run, fill):
    heights = np.pad(np.full((30, 30), 50.0), 5, constant_values=fill)
    write_raster("a.tif", heights, Georeference((0, 1, 0, 40, 0, -1), (40, 40), "EPSG:25829"), no_data=None)
    Path("control.csv").write_text("x,y,z\n" + "".join(f"{x},20,50.1\n" for x in range(1, 40)))
    assert run("terrainaccuracy", INPUT="a.tif", REFERENCE="control.csv")["RMSE"] == pytest.approx(0.1)


def test_a_sea_flattened_to_zero_stays(run):
    heights = np.tile(np.maximum(np.arange(-20, 20) * 0.1, 0), (40, 1))
    write_raster("a.tif", heights, Georeference((0, 1, 0, 40, 0, -1), (40, 40), "EPSG:25829"), no_data=None)
    Path("control.csv").write_text("x,y,z\n" + "".join(f"{x},20,0\n" for x in range(1, 15)))
    assert run("terrainaccuracy", INPUT="a.tif", REFERENCE="control.csv")["COUNT"] == 14


def test_degrees_without_a_crs_are_not_taken_for_metres(run):
    Path("a.csv").write_text("x,y,z\n-8.001,43.001,10\n-8.002,43.001,12\n-8.001,43.002,11\n")
    with pytest.raises(Refused, match="look like degrees"):
        run("decimate", INPUT="a.csv", OUTPUT="a.laz")
    assert run("decimate", INPUT="a.csv", CRS="EPSG:4326", DENSITY=10, OUTPUT="a.laz")["POINTS"] == 3
