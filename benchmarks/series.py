"""Shoreline series on real beaches

`shorelineseries` runs on each whole folder with its defaults. The clear dates are model-labelled, by looking at every
image. A stretch counts as false if it lies over 60 m from the edge of the water, where green exceeds SWIR1, on all but
one of the clear dates. That finds cloud and foam but not the shade of a cliff, so a model looked at every date too.
Offsets are the distances from points every 5 m along a line to SHOREX's
line of the same date, seaward positive, abreast of it and within 100 m. SHOREX is a peer, not the truth.
"""

import json
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from measuring import DATA, table
from scipy.ndimage import binary_dilation
from scipy.spatial import cKDTree
from skimage.morphology import remove_small_objects

from terramar.formats.crs import transform
from terramar.formats.scenes.catalogue import find_scenes
from terramar.formats.scenes.pixels import read_pixels
from terramar.formats.vectors import read_features
from terramar.methods.series.settings import Series
from terramar.methods.spatial.polylines import nearest, resample
from terramar.tiling.series.learning import Recipe
from terramar.tiling.series.run import shoreline_series
from terramar.tiling.series.tables import line_features

COAST = DATA / "coast"
SPACING, FALSE_BEYOND, NEAR_SHOREX = 5.0, 60.0, 100.0


class Beach(NamedTuple):
    name: str
    folder: str
    dates: int
    cloudy: set
    """The dates with cloud over some or all of the shore."""


class Verdict(NamedTuple):
    clear: int
    clear_with_line: int
    cloudy_with_line: int
    kilometres: float
    false_length: float


NARRABEEN = Beach("Narrabeen, Sentinel-2", "narrabeen_S2", 24, {"0130", "0424", "0519", "0927"})
BYRON = Beach("Byron, Landsat 8", "beaches_L8_30m", 15, {"0207", "0304", "0327", "0428", "0514", "0523"})
BYRON_NEWER = Beach("Byron, Landsat 8 at 15 m", "byron_L8_QA", 4, {"0304", "0428", "0514"})


def points_by_date(lines):
    found = defaultdict(list)
    for date, parts in zip(lines.columns["date"], lines.geometries):
        found[f"{date:%Y%m%d}"] += [resample(part, SPACING) for part in parts]
    return {date: np.concatenate(parts) for date, parts in found.items()}


def water_edge(scene, crs):
    pixels = read_pixels(scene, scene.georeference, ["green"])
    water = remove_small_objects(pixels.colours["green"] > pixels.shore, 50)
    edge = binary_dilation(water) & ~water & np.isfinite(pixels.shore)
    return transform(pixels.georeference.to_map(np.argwhere(edge)[:, ::-1] + 0.5), pixels.georeference.crs, crs)


def judge(lines, beach):
    points = points_by_date(lines)
    clear = [scene for scene in find_scenes(COAST / beach.folder)[0] if f"{scene.time:%m%d}" not in beach.cloudy]
    everywhere = np.concatenate(list(points.values()))
    votes = sum(cKDTree(water_edge(scene, lines.crs)).query(everywhere)[0] <= FALSE_BEYOND for scene in clear)
    false = (votes < min(2, len(clear))).sum()
    cloudy = sum(date[4:] in beach.cloudy for date in points)
    kilometres = sum(map(len, points.values())) * SPACING / 1000
    return Verdict(beach.dates - len(beach.cloudy), len(points) - cloudy, cloudy, kilometres, false * SPACING)


def offsets_from_shorex(lines, points=None):
    """The offsets on each date that SHOREX has too. `points` by date stand in for the lines."""
    shorex = read_features(COAST / "sds_benchmark/team_SHOREX/NARRABEEN/remaining_shorelines/S2.shp").to_crs(lines.crs)
    points, offsets = points or points_by_date(lines), []
    for date, (line,) in zip(shorex.columns["DATE"], shorex.geometries):
        if date in points:
            northward = line if line[0, 1] < line[-1, 1] else line[::-1]  # the sea is to the east
            found = nearest(points[date], [northward])
            offsets.append(found.distance[~found.beyond_end & (np.abs(found.distance) < NEAR_SHOREX)])
    return offsets


def coastsat_points(crs):
    features = json.loads((COAST / NARRABEEN.folder / "NARRA_output_points.geojson").read_text())["features"]
    dates = [feature["properties"]["date"][:10].replace("-", "") for feature in features]
    points = [transform(np.array(feature["geometry"]["coordinates"]), "EPSG:28356", crs) for feature in features]
    return dict(zip(dates, points))


def run():
    lines = {
        beach.name: line_features(shoreline_series(COAST / beach.folder)) for beach in (NARRABEEN, BYRON, BYRON_NEWER)
    }
    verdicts = [[beach.name, *judge(lines[beach.name], beach)] for beach in (NARRABEEN, BYRON, BYRON_NEWER)]
    header = ["Folder", "Clear dates", "With a line", "Cloudy dates with a line", "Line (km)", "False stretches (m)"]

    ours = lines[NARRABEEN.name]
    unregistered = line_features(shoreline_series(COAST / NARRABEEN.folder, Recipe(Series(register=False))))
    shared = {date: points for date, points in coastsat_points(ours.crs).items() if date in points_by_date(ours)}
    offsets = {
        "Terramar": offsets_from_shorex(ours),
        "Terramar, not registered": offsets_from_shorex(unregistered),
        "CoastSat, its own lines of those dates": offsets_from_shorex(ours, shared),
    }
    rows = [
        [name, len(each), np.concatenate(each).mean(), np.concatenate(each).std()] for name, each in offsets.items()
    ]
    against = table(["Narrabeen against SHOREX, a peer", "Dates", "Bias (m)", "Deviation (m)"], rows, 1)
    return f"{table(header, verdicts, 1)}\n{against}"
