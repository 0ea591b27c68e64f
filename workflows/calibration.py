"""The errors of an image's shoreline along a stable shore, which a bias calibration is fitted on."""

from __future__ import annotations

import numpy as np

from ..formats.features import Features
from ..methods.accuracy.shoreline import Comparison, measure_offsets
from ..methods.shoreline.calibration import WINDOW, Observations, window_moments
from .shoreline import RasterShoreline

STRETCH = 3 * WINDOW
"""Pixels of shore that cross-validation holds out together."""
GROSS_ERROR = 2.0
"""Pixels. A point farther than this from the reference is on some other edge."""


def observe_errors(found: RasterShoreline, reference: Features) -> Observations:
    """The error of each point that lies along the reference, and the moments of the pixels around it."""
    shore, where, truth = found.shoreline, found.bands.georeference, reference.in_metres()
    pixel = float(np.mean(where.pixel_size))
    xy = found.points().to_crs(truth.crs).vertices()
    offsets = measure_offsets(xy, shore.seaward, truth.parts(), Comparison(max_distance=GROSS_ERROR * pixel))
    kept = offsets.compared
    return Observations(
        window_moments(found.bands.shore, where.to_pixels(shore.points[kept]) - 0.5),
        offsets.distance[kept],
        (offsets.chainage[kept] // (STRETCH * pixel)).astype(int),
        kept.mean() * shore.line_length.sum() / (WINDOW * pixel),
    )
