"""The flight of a simulated survey: where its pulses fall."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Array
from .canvas import rotate
from .settings import SurveySettings

CLEARANCE = 600.0
"""The aircraft's height above the highest ground."""
SWATH, STRIP_SPACING, SPEED = 400.0, 310.0, 60.0
START_TIME = 3.0e8


@dataclass
class Pulses:
    """Where each pulse first meets the landscape, and how far east and north it moves for each metre that it falls."""

    x: Array
    y: Array
    east: Array
    north: Array
    angle: Array
    time: Array
    strip: Array
    altitude: float


def fly(settings: SurveySettings, altitude: float, random: np.random.Generator) -> Pulses:
    """Overlapping strips, flown to and fro on a random heading, each swept by a zigzag mirror."""
    heading, half = random.uniform(0, np.pi), settings.size / 2
    extent = half * (abs(np.cos(heading)) + abs(np.sin(heading)))
    lines = np.arange(-extent - random.uniform(0, SWATH / 2), extent + SWATH / 2, STRIP_SPACING)
    side = np.linspace(-half, half, 50)
    probes = rotate(side[None, :], side[:, None], -heading)[1].reshape(-1, 1)
    step = np.sqrt((np.abs(probes - lines) < SWATH / 2).sum(axis=1).mean() / settings.density)
    sweep = (np.arange(int(SWATH / step)) + 0.5) / int(SWATH / step)

    strips = []
    for number, line in enumerate(lines):
        sweeps = np.arange(int(2 * extent / step) + 1)[:, None]
        aside = (sweep - 0.5) * SWATH
        aside = aside[np.abs(line + aside) < extent]
        aside = np.where(sweeps % 2, aside[::-1], aside)
        flown = (sweeps + 0.5 + np.where(sweeps % 2, -aside, aside) / SWATH) * step
        x, y = rotate((flown - extent) * (-1) ** number, line + aside, heading)
        x, y = (axis + half + random.normal(0, 0.12 * step, axis.shape) for axis in (x, y))
        inside = (np.minimum(x, y) >= 0) & (np.maximum(x, y) < settings.size)
        time = START_TIME + 300 * number + flown[inside] / SPEED
        strips.append((x[inside], y[inside], aside[inside] / CLEARANCE, time, np.full(len(time), number + 1)))
    x, y, lean, time, strip = (np.concatenate(column) for column in zip(*strips))
    east, north = rotate(0 * lean, lean, heading)
    return Pulses(x, y, east, north, np.degrees(np.arctan(lean)) * (-1.0) ** strip, time, strip, altitude)
