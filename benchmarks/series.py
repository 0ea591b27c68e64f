"""Shoreline series on real beaches

`shorelineseries` runs on each whole folder with its defaults, and again with `BAND=nir`, as for a sensor with no
short-wave infrared. The rule for foam in that band was set on these same dates. The clear dates are model-labelled, by
looking at every image. A stretch counts as false if it lies over 60 m from the edge of the water, where green exceeds
SWIR1, on all but one of the clear dates. That finds cloud and foam but not the shade of a cliff, so a model looked at
every date of the default runs too. Offsets are measured on normals to SHOREX's line of the same date, every 5 m and
100 m to each side, to the nearest crossing. Seaward is positive. SHOREX is a peer, not the truth.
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
from terramar.formats.scenes.overrides import Overrides
from terramar.formats.scenes.pixels import read_pixels
from terramar.formats.vectors import read_features
from terramar.methods.series.settings import Series
from terramar.methods.spatial.polylines import crossings, normals, resample, smooth
from terramar.workflows.series.learning import Recipe
from terramar.workflows.series.run import shoreline_series
from terramar.workflows.series.tables import line_features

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


def by_date(lines):
    found = defaultdict(list)
    for date, parts in zip(lines.columns["date"], lines.geometries):
        found[f"{date:%Y%m%d}"] += parts
    return dict(found)


def water_edge(scene, crs):
    pixels = read_pixels(scene, scene.georeference, ["green"])
    water = remove_small_objects(pixels.colours["green"] > pixels.shore, 50)
    edge = binary_dilation(water) & ~water & np.isfinite(pixels.shore)
    return transform(pixels.georeference.to_map(np.argwhere(edge)[:, ::-1] + 0.5), pixels.georeference.crs, crs)


def judge(lines, beach):
    dates = by_date(lines)
    clear = [scene for scene in find_scenes(COAST / beach.folder)[0] if f"{scene.time:%m%d}" not in beach.cloudy]
    everywhere = np.concatenate([resample(line, SPACING) for line in lines.parts()])
    votes = sum(cKDTree(water_edge(scene, lines.crs)).query(everywhere)[0] <= FALSE_BEYOND for scene in clear)
    false = (votes < min(2, len(clear))).sum()
    cloudy = sum(date[4:] in beach.cloudy for date in dates)
    kilometres = len(everywhere) * SPACING / 1000
    return Verdict(beach.dates - len(beach.cloudy), len(dates) - cloudy, cloudy, kilometres, false * SPACING)


def offsets_from_shorex(dated, crs):
    """The offsets of lines, given by date, on each date that SHOREX has too."""
    shorex = read_features(COAST / "sds_benchmark/team_SHOREX/NARRABEEN/remaining_shorelines/S2.shp").to_crs(crs)
    offsets = []
    for date, (line,) in zip(shorex.columns["DATE"], shorex.geometries):
        if date in dated:
            line = resample(line if line[0, 1] < line[-1, 1] else line[::-1], SPACING)  # the sea is to the east
            reach = NEAR_SHOREX * normals(smooth(line, 10 * SPACING))
            found = crossings(list(np.stack([line - reach, line + reach], axis=1)), dated[date])
            nearest_first = np.argsort(np.abs(found.along - NEAR_SHOREX))
            chosen = nearest_first[np.unique(found.cutter[nearest_first], return_index=True)[1]]
            offsets.append(found.along[chosen] - NEAR_SHOREX)
    return offsets


def coastsat_lines(crs):
    """CoastSat stores the vertices of its lines in order, as points. A long step is a break."""
    dated = {}
    for feature in json.loads((COAST / NARRABEEN.folder / "NARRA_output_points.geojson").read_text())["features"]:
        points = transform(np.array(feature["geometry"]["coordinates"]), "EPSG:28356", crs)
        parts = np.split(points, 1 + np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > 30))
        dated[feature["properties"]["date"][:10].replace("-", "")] = [part for part in parts if len(part) > 1]
    return dated


def run():
    verdicts, found = [], {}
    for band, suffix in (("", ""), ("nir", ", near infrared")):
        for beach in (NARRABEEN, BYRON, BYRON_NEWER):
            found[beach.name, band] = line_features(shoreline_series(COAST / beach.folder, None, Overrides(band=band)))
            verdicts.append([beach.name + suffix, *judge(found[beach.name, band], beach)])
    header = ["Folder", "Clear dates", "With a line", "Cloudy dates with a line", "Line (km)", "False stretches (m)"]

    ours = found[NARRABEEN.name, ""]
    unregistered = line_features(shoreline_series(COAST / NARRABEEN.folder, Recipe(Series(register=False))))
    peers = {date: parts for date, parts in coastsat_lines(ours.crs).items() if date in by_date(ours)}
    dated = {
        "Terramar": by_date(ours),
        "Terramar, not registered": by_date(unregistered),
        "Terramar, near infrared": by_date(found[NARRABEEN.name, "nir"]),
        "CoastSat": peers,
    }
    offsets = {name: offsets_from_shorex(each, ours.crs) for name, each in dated.items()}
    rows = [
        [name, len(each), np.concatenate(each).mean(), np.concatenate(each).std()] for name, each in offsets.items()
    ]
    against = table(["Narrabeen against SHOREX, a peer", "Dates", "Bias (m)", "Deviation (m)"], rows, 1)
    return f"{table(header, verdicts, 1)}\n{against}"
