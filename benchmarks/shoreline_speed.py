"""Shoreline extraction from a full Landsat band, against reading it and tracing an Otsu contour.

The second band is a hard case, with half a million pixels of shore. The peer is not run on it: Otsu's threshold cuts
through the town there, and its contour takes over 4 GiB.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import DATA, cost_in_qgis, cost_of, table
from scipy import special

from terramar.formats.rasters import Georeference, RasterFile, write_raster

SIZE = 7800
PEER = """
import sys
from osgeo import gdal
from skimage.filters import threshold_otsu
from skimage.measure import find_contours
image = gdal.Open(sys.argv[1]).ReadAsArray()
find_contours(image, threshold_otsu(image))
"""


def winding_coast():
    """A beach that winds across the scene, with a mottled land and some noise, in Collection 2 counts."""
    random = np.random.default_rng(0)
    column = np.arange(SIZE, dtype=np.float32)
    image = np.empty((SIZE, SIZE), np.uint16)
    for row in range(SIZE):
        waves = [(900, 500), (150, 70), (12, 11)]
        shore = SIZE / 2 + sum(height * np.sin(row / length) for height, length in waves)
        slope = sum(height / length * np.cos(row / length) for height, length in waves)
        inland = (shore - column) / np.hypot(1, slope)
        land = 0.22 + 0.03 * np.sin(column / 5) * np.sin(row / 7)
        seen = 0.02 + 0.38 * special.ndtr(inland / 0.55) + (land - 0.4) * special.ndtr((inland - 1.5) / 0.55)
        image[row] = (seen + 0.2 + random.normal(0, 0.004, SIZE)) / 2.75e-5
    return image


def olinda_repeated():
    band = RasterFile(DATA / "coast" / "olinda_L7" / "L7_ETMs.tif").read(5).astype(np.uint8)
    return np.pad(band, [(0, SIZE - side) for side in band.shape], "symmetric")


def run():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        band, lines = Path(folder) / "band.tif", Path(folder) / "lines.gpkg"
        where = Georeference((600_000, 30, 0, 4_500_000, 0, -30), (SIZE, SIZE), "EPSG:32630")
        for name, make in (("One winding coast", winding_coast), ("Olinda, repeated 500 times", olinda_repeated)):
            write_raster(band, make(), where)
            peer = cost_of(sys.executable, "-c", PEER, band) if make is winding_coast else None
            ours = cost_in_qgis("extractshoreline", INPUT=band, OUTPUT=lines)
            rows.append([name, *(peer or [None] * 3), *ours, peer and ours.seconds / peer.seconds])
    header = ["Band", "Read and Otsu (s)", "CPU (s)", "GiB", "extractshoreline (s)", "CPU (s)", "GiB", "Ratio"]
    return f"A band of {SIZE:,} × {SIZE:,} pixels, as whole programs: ours includes QGIS's start.\n\n" + table(
        header, rows
    )
