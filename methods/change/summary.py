"""Change summed up for groups of transects, such as zones."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Array, Indices
from . import rows
from .frontage import Frontage
from .positions import Positions
from .rates import ACCRETION, EROSION, Change, Columns
from .trends import linear_trend

LEAST_SHARE_OF_DATES = 0.2


def well_seen(change: Change, members: Indices) -> Indices:
    """A group without the transects that have far fewer dates than is usual in it, and thus wild rates."""
    count = change.columns["n_dates"][members]
    usual = rows.median(np.where(count > 1, count, np.nan))
    return members[~(count < LEAST_SHARE_OF_DATES * usual)]


def mean_series(positions: Positions, change: Change, members: Indices) -> Array:
    """A group's mean position on each date, about its mean over time.

    It is the mean trend plus that date's mean departure from the trends, so a date that misses some transects is
    not biased by them.
    """
    members = well_seen(change, members)
    members = members[np.isfinite(change.columns["lrr"][members])]
    trend = linear_trend(positions.years, positions.distance[members])
    departure = rows.mean((positions.distance[members] - trend.at(positions.years)).T)
    series = rows.mean(trend.rate) * positions.years + departure
    return series - rows.mean(series)


def summarise(
    positions: Positions, change: Change, frontage: Frontage, groups: Mapping[str, Indices], confidence: float
) -> Columns:
    """A row for each group. Neighbouring transects share their errors, so the interval comes from the mean series.

    Only `transects` and `length` count all of a group; the other figures are of those that are `well_seen`.
    """
    trusted = [well_seen(change, members) for members in groups.values()]

    def each(values: Array, statistic: rows.Statistic = rows.mean) -> Array:
        return np.array([statistic(values[members]) for members in trusted], float)

    found, rate = change.columns, change.columns["lrr"]
    series = np.array([mean_series(positions, change, members) for members in groups.values()])
    return {
        "zone": np.array(list(groups), object),
        "transects": np.array([np.isfinite(rate[members]).sum() for members in groups.values()]),
        "length": np.array([frontage.width[members].sum() for members in groups.values()]),
        "lrr": each(rate),
        "lrr_ci_ar": linear_trend(positions.years, series).serial_interval(confidence),
        "lrr_min": each(rate, np.fmin.reduce),
        "lrr_max": each(rate, np.fmax.reduce),
        **{name: each(found[name]) for name in ("wlr", "robust", "epr", "nsm", "sce", "year_range")},
        "eroding": each(np.where(np.isfinite(rate), 100.0 * (found["trend"] == EROSION), np.nan)),
        "accreting": each(np.where(np.isfinite(rate), 100.0 * (found["trend"] == ACCRETION), np.nan)),
        "area_rate": each(rate * frontage.width, np.nansum),
        **{f"p{number}_lrr": each(found[f"p{number}_lrr"]) for number in range(1, len(change.periods) + 1)},
    }
