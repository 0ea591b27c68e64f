"""The desktop program on a virtual screen: dialogs, the model builder, cancelling, unloading. See desktop.py."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from support import ROOT

from terramar.formats.features import Features
from terramar.formats.vectors import write_features


def test_the_desktop_program(run, tmp_path):
    run("sampledata", OUTPUT=tmp_path, SIZE=160, DENSITY=2, DATES=6)
    run("samplepoints", INPUT="cover_truth.tif", REFERENCE="cover_truth.tif", OUTPUT="samples.gpkg")
    transect = np.array([[730_510.0, 4_376_080.0], [730_650.0, 4_376_080.0]])
    write_features("transects.gpkg", Features("line", [[transect]], {}, "EPSG:32630"))
    Path("tiles").mkdir()
    shutil.copy("survey.laz", "tiles")
    profile = tmp_path / "config" / "profiles" / "default"
    (profile / "python" / "plugins").mkdir(parents=True)
    (profile / "python" / "plugins" / "terramar").symlink_to(ROOT)
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(
        "[PythonPlugins]\nterramar=true\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
    )
    program = shutil.which("qgis.bin") or shutil.which("qgis")
    options = [
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        "config",
        "--code",
        Path(__file__).with_name("desktop.py"),
    ]
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "xcb",
        "PYTHONPATH": "",
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path / "config"),
    }
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24"]
    done = subprocess.run(
        [*screen, "timeout", "400", program, *options], env=environment, capture_output=True, text=True, check=False
    )
    assert Path("seen.json").exists(), done.stderr[-3000:]
    seen = json.loads(Path("seen.json").read_text())
    assert "error" not in seen, seen["error"]

    assert seen.pop("together") == [True, True]
    assert seen.pop("cancelled") == [False, False]
    assert seen.pop("unloaded") == [False, [], False]
    assert seen.pop("reloaded") == [True, ["&Terramar"], True]
    assert [
        name for name, step in seen.items() if not (step["succeeded"] and step["layers"] and step["steps"] > 1)
    ] == []
    assert seen["terrainmodel"]["layers"] == seen["again"]["layers"] == {"Terrain": "QgsHillshadeRenderer"}
    assert seen["hyclass"]["layers"]["Land cover"] == "QgsPalettedRasterRenderer"
    (renderer,) = seen["classifyground"]["layers"].values()
    assert renderer in ("QgsCategorizedSymbolRenderer", "QgsPointCloudClassifiedRenderer")
    assert "QgsHillshadeRenderer" in [
        renderer for name, step in seen.items() if name.startswith("LAZ") for renderer in step["layers"].values()
    ]
