"""Speed and scale.

Terramar runs file to file through `qgis_process` with its kernels compiled, and the peers as Python programs with
laspy, all in one run on two cores. A time is the least of several, taken in turns (one run for the sparse cloud and for
51 million points). It includes start-up unless the row says otherwise; start-up is the same command on a cloud of 1,500
points. The dense clouds are the Delft tile repeated 8 and 80 times; the sparse one is every fourteenth of its points,
repeated 112 times. "Copy" is laspy reading and writing the LAZ file.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import laspy
import numpy as np
from measuring import DATA, cost_in_qgis, cost_of, table
from support import qgis_process

from terramar.formats.points import open_points, save_points
from terramar.formats.rasters import RasterFile

DELFT = DATA / "lidar" / "tiles" / "nl_delft_urban.laz"
ALGORITHMS = {"classifyground": {}, "dtmoflabte": {}, "decimate": {"DENSITY": 0.5}, "terrainmodel": {}}
RIVALS = {"classifyground": "cloth", "dtmoflabte": "smrf"}
PROGRAMS = ["copy", *RIVALS.values(), *ALGORITHMS]
STRIPS = 8
NATIONAL_POINTS = 1e12
SEAM = 10
"""Metres on each side of a tile's edge."""
LOAD = """
import os, sys, time
begin = time.perf_counter()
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
print(time.perf_counter() - start, start - begin, flush=True)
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


def peer(name, cloud):
    return cost_of(sys.executable, Path(__file__).with_name("peers.py"), name, cloud, cloud.with_name("peer.laz"))


def ours(name, cloud, before=()):
    output = cloud.with_name("out.tif" if name == "terrainmodel" else "out.laz")
    return cost_in_qgis(name, before=before, INPUT=cloud, OUTPUT=output, **ALGORITHMS[name])


def any_program(name, cloud):
    return ours(name, cloud) if name in ALGORITHMS else peer(name, cloud)


def least(measures, rounds=3):
    """The least cost of each. They take turns, so that a slow spell of the machine meets them all."""
    costs = [{key: measure() for key, measure in measures.items()} for _ in range(rounds)]
    return {key: min(turn[key] for turn in costs) for key in measures}


def against_peers(cloud, start_up, rounds):
    costs = least({name: partial(any_program, name, cloud) for name in PROGRAMS}, rounds)
    seconds = {name: costs[name].seconds for name in PROGRAMS}
    work = {name: seconds[name] - start_up[name].seconds for name in PROGRAMS}
    versus = {name: f"{seconds[name] / seconds[rival]:.2f} × {rival}" for name, rival in RIVALS.items()}
    for name in ALGORITHMS.keys() - RIVALS:
        versus[name] = f"{work[name] / work['copy']:.2f} × copy, both less start-up"
    rows = [
        [
            f"`{name}`" if name in ALGORITHMS else name,
            *_shown(costs[name]),
            seconds[name] / seconds["copy"],
            versus.get(name),
        ]
        for name in PROGRAMS
    ]
    return table(["Program", "Seconds", "GiB", "× copy", "Against"], rows)


def _shown(cost):
    return cost.seconds, cost.gibibytes


def at_scale(dense, large):
    """Two tables: ten times the points, and one core against two."""
    one_core = ["taskset", "-c", min(os.sched_getaffinity(0))]
    growth, cores = [], []
    for name in ALGORITHMS:
        small, big = (
            least({2: partial(ours, name, cloud), 1: partial(ours, name, cloud, one_core)}, rounds)
            for cloud, rounds in ((dense, 3), (large, 1))
        )
        growth.append([f"`{name}`", *_shown(big[2]), big[2].seconds / small[2].seconds])
        cores.append([f"`{name}`", *(costs[1].seconds / costs[2].seconds for costs in (small, big))])
    return (
        table(["Algorithm", "Seconds", "GiB", "× 5 million"], growth),
        table(["Algorithm", "5 million points", "51 million points"], cores),
    )


def odd_shapes(dense, folder):
    """The dense cloud's points as a diagonal strip, and with one of them 100 km away."""
    points = laspy.read(dense)
    x, y = points.X - points.X.min(), points.Y - points.Y.min()
    points.X[0] += round(100_000 / points.header.scales[0])
    points.write(folder / "stray.laz")
    strip, across = np.divmod(y, y.max() // STRIPS + 1)
    along = x + strip * (x.max() + 1)
    points.X, points.Y = (np.round((along + side * across) / 2**0.5) for side in (-1, 1))
    points.write(folder / "corridor.laz")
    clouds = dense, folder / "corridor.laz", folder / "stray.laz"
    rows = []
    for name in ALGORITHMS:
        costs = least({cloud: partial(ours, name, cloud) for cloud in clouds}, 2)
        rows.append([f"`{name}`", *("{:.1f} s, {:.2f} GiB".format(*_shown(costs[cloud])) for cloud in clouds)])
    return table(["Algorithm", "Rectangle", "Corridor", "Stray point"], rows)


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
    printed = (subprocess.check_output([sys.executable, "-c", LOAD], stderr=subprocess.DEVNULL) for _ in range(15))
    plugin, qgis = np.min([[float(word) for word in line.split()] for line in printed], axis=0).tolist()
    rows = [["Starting QGIS and Processing", qgis], ["Loading the plugin after them", plugin]]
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
        start_up = least({name: partial(any_program, name, tiny) for name in PROGRAMS})
        growth, cores = at_scale(dense, large)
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
            "**5.1 million points, 14.6 points/m².**": against_peers(dense, start_up, 5),
            "**5.1 million points, 1 point/m².**": against_peers(sparse, start_up, 1),
            "**51 million points in one file.** The ratio is to 5 million points timed again just before.": growth,
            "**Time on one core ÷ time on two.** Starting QGIS and numba takes only one.": cores,
            "**Odd shapes** of the dense cloud: a diagonal strip 6 km long, and one point 100 km off.": odd_shapes(
                dense, folder
            ),
            "**Four tiles against the whole**, `processtiles` at its defaults on the dense 5.1 million.": seams,
            "**Starting.**": starting(tiny, folder),
        }
        return "".join(f"{title}\n\n{body}\n" for title, body in sections.items()) + national
