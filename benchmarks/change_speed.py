"""Speed of shoreline change.

`shorelinechange` through `qgis_process`, GeoPackage to GeoPackage with every statistic and the report. Transects are
25 m apart on a winding coast, and each date's line has a vertex every 15 m.
"""

import tempfile
from pathlib import Path

import numpy as np
from measuring import cost_in_qgis, table

from terramar.formats.features import Features
from terramar.formats.vectors import read_features, write_features

SIZES = (1000, 500), (2500, 500), (5000, 500), (10_000, 125), (10_000, 250), (10_000, 500)
SPACING, VERTEX_STEP, RATE = 25.0, 15.0, -1.0
CRS, ORIGIN = "EPSG:32630", np.array([500_000.0, 4_200_000.0])


def coast(north, seaward):
    return ORIGIN + np.column_stack([300 * np.sin(north / 2000) + seaward, north])


def write_inputs(folder, transects, dates):
    random = np.random.default_rng(0)
    stations, north = np.arange(transects) * SPACING, np.arange(-50, transects * SPACING + 50, VERTEX_STEP)
    lines = np.stack([coast(stations, -150), coast(stations, 150)], axis=1)
    write_features(folder / "transects.gpkg", Features("line", [[line] for line in lines], crs=CRS))
    days = np.linspace(0, 12_000, dates).astype(int)
    shores = [[coast(north, RATE * day / 365.25 + random.normal(0, 5, len(north)))] for day in days]
    write_features(folder / "lines.gpkg", Features("line", shores, {"date": np.datetime64("1990-01-01") + days}, CRS))


def measure(folder, transects, dates):
    write_inputs(folder, transects, dates)
    files = {"INPUT": "lines.gpkg", "TRANSECTS": "transects.gpkg", "OUTPUT": "rates.gpkg", "REPORT": "report.html"}
    cost = cost_in_qgis("shorelinechange", **{name: folder / file for name, file in files.items()})
    assert abs(np.mean(read_features(folder / "rates.gpkg").columns["lrr"]) - RATE) < 0.01
    return transects, dates, *cost, 1e6 * cost.cpu_seconds / (transects * dates)


def run():
    with tempfile.TemporaryDirectory() as folder:
        rows = [measure(Path(folder), *size) for size in SIZES]
    return table(["Transects", "Dates", "Time (s)", "Processor (s)", "Memory (GiB)", "µs a crossing"], rows, 1)
