"""Trends at Narrabeen from Landsat and from surveys.

`shorelinechange` on the five surveyed profiles, once on the Landsat lines that SHOREX drew for the benchmark of Vos and
others (2023), and once on the Water Research Laboratory's surveyed 0 m contour over the same span. The lines are not
corrected for the tide. Rates are LRR in m/year, with the 95 % interval that allows for serial correlation.
"""

import tempfile
from pathlib import Path

import numpy as np
from measuring import DATA, table
from support import qgis_process

from terramar.formats.dates import parse_dates
from terramar.formats.features import Features
from terramar.formats.tables import read_table
from terramar.formats.vectors import read_features, write_features
from terramar.methods.spatial.polylines import unit

FOLDER = DATA / "coast" / "sds_benchmark"
TRANSECTS = FOLDER / "NARRABEEN_transects.geojson"
CRS = "EPSG:32756"


def landsat_lines():
    layers = [read_features(path).to_crs(CRS) for path in sorted(FOLDER.glob("team_SHOREX/NARRABEEN/*/L?.shp"))]
    columns = {name: [value for layer in layers for value in layer.columns[name]] for name in ("DATE", "HOUR")}
    return Features("line", [parts for layer in layers for parts in layer.geometries], columns, CRS)


def survey_marks():
    """Each surveyed position as a short line square across its profile."""
    surveys, transects = read_table(FOLDER / "wrl_narrabeen.csv"), read_features(TRANSECTS).to_crs(CRS)
    profiles = dict(zip(transects.columns["name"], transects.parts()))
    start, end = np.array([profiles[name.upper()] for name in surveys.texts(surveys.find("profile"))]).swapaxes(0, 1)
    heading = unit(end - start)
    place = start + heading * surveys.numbers(surveys.find("0_dist"))[:, None]
    across = 5 * heading[:, ::-1] * [-1, 1]
    return np.stack([place - across, place + across], axis=1), parse_dates(surveys.texts(surveys.find("time")))


def rates(folder, lines):
    write_features(folder / "lines.gpkg", lines)
    qgis_process("shorelinechange", INPUT=folder / "lines.gpkg", TRANSECTS=TRANSECTS, OUTPUT=folder / "rates.gpkg")
    return read_features(folder / "rates.gpkg").columns


def comparison(folder, lines, marks, surveyed):
    seen = parse_dates(lines.columns["DATE"])
    kept = np.flatnonzero((seen >= surveyed.min()) & (seen <= surveyed.max()))
    columns = {name: [values[row] for row in kept] for name, values in lines.columns.items()}
    landsat = rates(folder, Features("line", [lines.geometries[row] for row in kept], columns, CRS))
    first, last = seen[kept].min(), seen[kept].max()
    same_span = (surveyed >= first) & (surveyed <= last)
    surveys = rates(folder, Features("line", [[mark] for mark in marks[same_span]], {"date": surveyed[same_span]}, CRS))

    def cells(found):
        return found["n_dates"], [f"{rate:+.2f} ± {ci:.2f}" for rate, ci in zip(found["lrr"], found["lrr_ci_ar"])]

    difference = np.subtract(landsat["lrr"], surveys["lrr"])
    header = ["Profile", "Landsat lines", "Landsat rate", "Surveys", "Surveyed rate", "Difference"]
    return (
        f"From {first.astype('datetime64[D]')} to {last.astype('datetime64[D]')}:\n\n"
        + table(header, zip(landsat["name"], *cells(landsat), *cells(surveys), difference.tolist()))
        + f"\nThe rates differ by {np.sqrt(np.mean(difference**2)):.2f} m/year (RMS)."
    )


def run():
    with tempfile.TemporaryDirectory() as folder:
        return comparison(Path(folder), landsat_lines(), *survey_marks())
