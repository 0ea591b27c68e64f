"""How far the shorelines themselves move with the tide, which checks a correction and suggests its slope."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from . import rows
from .positions import Positions
from .trends import linear_trend

LEAST_DATES = 8


class Response(NamedTuple):
    """Metres seaward for each metre of tide, which is −1/tan β on a plane beach, and its 95 % margin."""

    rate: float = np.nan
    margin: float = np.nan

    @property
    def slope(self) -> float:
        """The slope of the beach, if the lines clearly go landward as the tide rises."""
        return -1 / self.rate if self.rate + self.margin < 0 else np.nan

    @property
    def is_backwards(self) -> bool:
        return self.rate - self.margin > 0

    def __str__(self) -> str:
        if self.is_backwards:
            return (
                "The lines go seaward as the tide rises, so this correction makes them worse: check the side of the "
                "sea (SEA_SIDE, SEA_AT) and the times (TIME_ZONE)."
            )
        if np.isnan(self.slope):
            return "The lines are too few or too scattered to show the slope of the beach themselves."
        least, most = -1 / (self.rate - self.margin), -1 / (self.rate + self.margin)
        return f"The way the lines move with the tide suggests a slope of {self.slope:.3f} ({least:.3f} to {most:.3f})."


def tide_response(positions: Positions, tide: Array) -> Response:
    """Regress each date's median position on its tide, once the trends in time are taken out of both."""
    distance = np.where(np.isfinite(tide), positions.distance, np.nan)
    departure = rows.median((distance - linear_trend(positions.years, distance).at(positions.years)).T)
    known = np.isfinite(departure)
    if known.sum() < LEAST_DATES:
        return Response()
    years, level = positions.years[known], tide[known]
    fit = linear_trend(level - linear_trend(years, level[None]).at(years)[0], departure[None, known])
    return Response(float(fit.rate[0]), float(fit.interval(0.95)[0]) + 1e-6)
