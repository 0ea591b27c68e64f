"""Images with a known shore, for the shoreline benchmarks and tests. Coordinates are pixels, with y upwards."""

from datetime import datetime

import numpy as np
from scipy import ndimage
from skimage.filters import threshold_otsu
from skimage.measure import find_contours

from terramar.formats.rasters import RasterFile
from terramar.methods.shoreline.extraction import extract_shoreline
from terramar.methods.shoreline.settings import Extraction
from terramar.methods.simulation.coast import Coast
from terramar.methods.spatial.polylines import signed_distances

PIXELS = (-0.5, 1, 0, 0.5, 0, -1)
"""The geotransform that puts the centre of row r and column c at (c, −r)."""
DATE = datetime(2015, 1, 1)


def errors(image, truth, bands=None, **settings):
    """The signed error of each extracted point, and the shoreline."""
    shore = extract_shoreline(image, PIXELS, Extraction(**settings), bands=bands)
    return signed_distances(shore.points, truth), shore


def rmse(values):
    return float(np.sqrt(np.mean(np.square(values))))


def simulated(width, size=128, foam=0.0, cloud=0.0, **coast):
    """Bands and true lines of Terramar's own simulator. `width` is the beach's, or its range, in pixels."""
    low, high = np.broadcast_to(width, 2)
    place = Coast(size, size, 30.0, (-15.0, 15.0), beach_width=(30 * low, 30 * high), seasonal=0, **coast)
    scene = place.scene(DATE, foam=foam, cloud=cloud)
    return scene.bands, [line / 30 for line in scene.shorelines]


def drawn(inland, width=0.0, size=96, blur=0.5, halo=0.0, sand=0.4, land=0.2, texture=0.02, noise=0.005, seed=0):
    """An image from a renderer that shares nothing with the simulator. `inland(x, y)` is the distance from the water.

    `halo` is the share of the light that is scattered three times as far, which the extractor's model lacks.
    """
    random, fine = np.random.default_rng(seed), 6
    row, column = (np.mgrid[: size * fine, : size * fine] + 0.5) / fine - 0.5
    distance = inland(column, -row)
    mottling = ndimage.gaussian_filter(random.normal(size=(2 * size, 2 * size)), 3)
    hinterland = land + texture * ndimage.zoom(mottling / mottling.std(), fine // 2, order=1)
    ground = np.where(distance < 0, 0.02, np.where(distance < width, sand, hinterland))
    seen = ndimage.gaussian_filter(ground, blur * fine)
    if halo:
        seen += halo * (ndimage.gaussian_filter(ground, 3 * blur * fine) - seen)
    pixels = seen.reshape(size, fine, size, fine).mean(axis=(1, 3))
    return (pixels + random.normal(0, noise, pixels.shape)).astype(np.float32)


def bay(size=96):
    """`inland` and the true line of an arc of a circle, with the water inside it."""
    x, y, radius = 1.3 * size, -0.4 * size, 0.9 * size
    angle = np.linspace(2 * np.pi, 0, 4000)
    truth = np.column_stack([x + radius * np.cos(angle), y + radius * np.sin(angle)])
    return (lambda east, north: np.hypot(east - x, north - y) - radius), [truth]


def otsu_contour(image, level=None):
    """scikit-image's contours at Otsu's threshold, with the water on their right."""
    level = threshold_otsu(image) if level is None else level
    return [line[:, ::-1] * [1, -1] for line in find_contours(image, level, positive_orientation="high")]


def lakes(data, origin=(0, 0), blur=0.0):
    """The aerial near infrared averaged from 5 m to 30 m, and its Otsu outline at 5 m."""
    fine = RasterFile(next((data / "coast" / "naip_lakes_5m").glob("*.tif"))).read(4)
    fine = np.nan_to_num(fine)[origin[0] :, origin[1] :]
    fine = fine[: fine.shape[0] // 6 * 6, : fine.shape[1] // 6 * 6]
    truth = [(line - [2.5, -2.5]) / 6 for line in otsu_contour(fine)]
    seen = ndimage.gaussian_filter(fine, 6 * blur)
    return seen.reshape(len(fine) // 6, 6, -1, 6).mean(axis=(1, 3)), truth
