"""Speed and scale.

Terramar runs file to file through `qgis_process` with its kernels compiled, and the peers as Python programs with
laspy, all in one run on two cores. A time is the least of three (one run for 51 million points) and includes
start-up, unless the row says otherwise. The dense clouds are the Delft tile repeated 8 and 80 times; the sparse one is
every fourteenth of its points, repeated 112 times. "Copy" is laspy reading and writing the LAZ file.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import laspy
import numpy as np
from measuring import DATA, cost_in_qgis, cost_of, table
from support import qgis_process

from terramar.formats.points import open_points, save_points
from terramar.formats.rasters import RasterFile

DELFT = DATA / "lidar" / "tiles" / "nl_delft_urban.laz"
NATIONAL_POINTS = 1e12
SEAM = 10
"""Metres on each side of a tile's edge."""
LOAD = """
import os, sys, time
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
sys.path.append(application.pkgDataPath() + "/python/plugins")
from processing.core.Processing import Processing
Processing.initialize()
start = time.perf_counter()
import terramar
plugin = terramar.classFactory(None)
plugin.initProcessing()
print(time.perf_counter() - start, flush=True)
os._exit(0)
"""


def repeated(path, columns, rows, every=1):
    tile = laspy.read(DELFT)
    points = tile.points[np.arange(0, len(tile), every)]
    x, y = points.X.copy(), points.Y.copy()
    with laspy.open(path, "w", header=tile.header) as writer:
        for row, column in np.ndindex(rows, columns):
            points.X, points.Y = x + column * (np.ptp(x) + 1), y + row * (np.ptp(y) + 1)
            writer.write_points(points)
    return path


def best(measure, *arguments, times=3, **parameters):
    return min(measure(*arguments, **parameters) for _ in range(times))


def peer(name, cloud):
    return best(cost_of, sys.executable, Path(__file__).with_name("peers.py"), name, cloud, cloud.with_name("peer.laz"))


def ours(name, cloud, times=3, **parameters):
    output = cloud.with_name("out.tif" if name == "terrainmodel" else "out.laz")
    return best(cost_in_qgis, name, times=times, INPUT=cloud, OUTPUT=output, **parameters)


def against_peers(cloud, tiny):
    """The table, and the cost of each algorithm. Start-up is the same command on a cloud of a few hundred points."""
    costs = {name: peer(name, cloud) for name in ("copy", "cloth", "smrf")}
    copy_alone = costs["copy"].seconds - peer("copy", tiny).seconds
    rows = [[name, *_shown(costs[name]), costs[name].seconds / costs["copy"].seconds, None] for name in costs]
    for name, rival in [("classifyground", "cloth"), ("dtmoflabte", "smrf")]:
        cost = costs[name] = ours(name, cloud)
        versus = f"{cost.seconds / costs[rival].seconds:.2f} × {rival}"
        rows.append([f"`{name}`", *_shown(cost), cost.seconds / costs["copy"].seconds, versus])
    for name, parameters in [("decimate", {"DENSITY": 0.5}), ("terrainmodel", {})]:
        cost = costs[name] = ours(name, cloud, **parameters)
        alone = cost.seconds - ours(name, tiny, **parameters).seconds
        versus = f"{alone / copy_alone:.2f} × copy, both less start-up"
        rows.append([f"`{name}`", *_shown(cost), cost.seconds / costs["copy"].seconds, versus])
    return table(["Program", "Seconds", "GiB", "× copy", "Against"], rows), costs


def _shown(cost):
    return cost.seconds, cost.gibibytes


def at_scale(dense, large, costs):
    rows = []
    for name, parameters in [
        ("classifyground", {}),
        ("dtmoflabte", {}),
        ("decimate", {"DENSITY": 0.5}),
        ("terrainmodel", {}),
    ]:
        cost = ours(name, large, times=1, **parameters)
        one_core = ours(name, dense, times=2, before=["taskset", "-c", min(os.sched_getaffinity(0))], **parameters)
        rows.append(
            [f"`{name}`", *_shown(cost), cost.seconds / costs[name].seconds, one_core.seconds / costs[name].seconds]
        )
    return table(["Algorithm", "51 million: seconds", "GiB", "× 5 million", "5 million: one core ÷ two"], rows)


def tiled_against_whole(cloud, folder):
    """Cuts the cloud in four, and returns a table and the cost of processtiles."""
    source = open_points(cloud)
    xy = source.load("classification").xyz[:, :2]
    middle = np.round(np.percentile(xy, 45, axis=0))
    quarter = (xy >= middle) @ np.array([1, 2])
    for number in range(4):
        save_points(folder / "tiles" / f"{number}.laz", source, keep=quarter == number)
    cost = cost_in_qgis("processtiles", INPUT=folder / "tiles", OUTPUT=folder / "products")
    qgis_process("classifyground", INPUT=cloud, OUTPUT=folder / "whole.laz")
    qgis_process("terrainmodel", INPUT=folder / "whole.laz", OUTPUT=folder / "whole.tif")

    whole = np.array(laspy.read(folder / "whole.laz").classification)
    tiles = [laspy.read(folder / "products" / "ground" / f"{number}.laz").classification for number in range(4)]
    same = sum(np.sum(np.array(tile) == whole[quarter == number]) for number, tile in enumerate(tiles))
    single = RasterFile(folder / "whole.tif")
    difference = RasterFile(folder / "products" / "terrain.vrt").read() - single.read()
    column, row = single.georeference.to_pixels(middle).astype(int)
    half = round(SEAM / single.georeference.pixel_size[0])
    seams = np.concatenate(
        [difference[row - half : row + half].ravel(), difference[:, column - half : column + half].ravel()]
    )
    figures = [100 * same / len(whole), 100 * float(np.sqrt(np.nanmean(seams**2))), f"{cost.seconds:.1f}"]
    return table(
        ["Labels that agree (%)", f"Terrain RMSE within {SEAM} m of a seam (cm)", "Seconds"], [figures], 3
    ), cost


def starting(tiny, folder):
    """Loading the plugin, and compiling in an empty cache."""
    load = min(
        float(subprocess.check_output([sys.executable, "-c", LOAD], stderr=subprocess.DEVNULL)) for _ in range(5)
    )
    rows = [["Loading the plugin, after Processing", load]]
    for name in ("classifyground", "dtmoflabte", "terrainmodel", "hyclass"):
        empty = ["env", f"NUMBA_CACHE_DIR={folder / 'numba'}"]
        output = folder / ("first.laz" if name in ("classifyground", "dtmoflabte") else "first.tif")
        rows.append(
            [
                f"First run of `{name}`, nothing compiled",
                cost_in_qgis(name, before=empty, INPUT=tiny, OUTPUT=output).seconds,
            ]
        )
        shutil.rmtree(folder / "numba")
    return table(["", "Seconds"], rows)


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        dense, large = repeated(folder / "dense.laz", 4, 2), repeated(folder / "large.laz", 10, 8)
        sparse, tiny = repeated(folder / "sparse.laz", 14, 8, every=14), folder / "tiny.laz"
        source = open_points(DELFT)
        xy = source.load("classification").xyz[:, :2]
        save_points(tiny, source, keep=(np.abs(xy - np.median(xy, axis=0)) < 5).all(axis=1))
        dense_table, costs = against_peers(dense, tiny)
        seams, survey = tiled_against_whole(dense, folder)
        points = 8 * len(source)
        hours, terabytes = (
            NATIONAL_POINTS / points * amount for amount in (2 * survey.seconds / 3600, dense.stat().st_size / 1e12)
        )
        national = (
            f"**A national survey, on paper.** At that rate of `processtiles`, 10¹² points take {hours:,.0f} "
            f"core-hours: {hours / 2 / 24:.0f} days on these two cores, or {hours / 256:.0f} hours on 256 if the "
            f"shared disk keeps up. They are about {terabytes:.0f} TB of LAZ, read six times and written once."
        )
        sections = {
            "**5.1 million points, 14.6 points/m².**": dense_table,
            "**5.1 million points, 1 point/m².**": against_peers(sparse, tiny)[0],
            "**51 million points in one file, and one core.**": at_scale(dense, large, costs),
            "**Four tiles against the whole**, `processtiles` at its defaults on the dense 5.1 million.": seams,
            "**Starting.**": starting(tiny, folder),
        }
        return "".join(f"{title}\n\n{body}\n" for title, body in sections.items()) + national
