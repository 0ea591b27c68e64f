"""How far the shorelines themselves move with the tide, which checks a correction and suggests its slope."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from . import rows
from .positions import Positions
from .trends import LEAST_SCATTER, linear_trend, student

LEAST_DATES = 8
DATES_FOR_SEASONS = 12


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
    """Regress each date's median position on its tide and on time.

    A satellite passes at one hour of the day, so the tides that it sees follow the seasons. A long record is
    therefore regressed on the season too.
    """
    distance = np.where(np.isfinite(tide), positions.distance, np.nan)
    departure = rows.median((distance - linear_trend(positions.years, distance).at(positions.years)).T)
    known = np.isfinite(departure)
    years, departure = positions.years[known], departure[known]
    if len(years) < LEAST_DATES:
        return Response()
    terms = [tide[known], np.ones(len(years)), years]
    if len(years) >= DATES_FOR_SEASONS and np.ptp(years) > 1:
        terms += [np.sin(2 * np.pi * years), np.cos(2 * np.pi * years)]
    design, freedom = np.column_stack(terms), len(years) - len(terms)
    solver = np.linalg.pinv(design)
    scatter = np.linalg.norm(departure - design @ solver @ departure) / np.sqrt(freedom)
    margin = student(0.95, np.array(freedom)) * max(scatter, LEAST_SCATTER) * np.linalg.norm(solver[0])
    return Response(float(solver[0] @ departure), float(margin))
