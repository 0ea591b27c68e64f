"""Registering the views of a place on its stable land, and building their baseline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image, Mask
from ..registration.matching import Match, Registration, register
from .baseline import Baseline, compose, usual_haze
from .clouds import hidden_alone, hidden_in
from .view import View, grown, threshold_of

SHORE_MARGIN = 60.0
"""Metres. Land this near to water, or within three cells of it, is beach or bank and may move."""
LEAST_LIKENESS = 0.4
"""A view whose correlation with the clearest one is lower is mostly cloud, and stays out of the baseline."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """A baseline, and the view that gave it its position."""

    baseline: Baseline
    best: int
    scatter: float | None
    """How far the views lay from the best one along each axis, as a root mean square in metres, if that is known."""


def align(views: Sequence[View], settings: Registration | None) -> Alignment | None:
    """The baseline of a sample of dates, or None if they show no shore. With no settings, views are not registered.

    The best view is the one that lies nearest to the median position of all, so that the series does not take on the
    error of whichever scene happens to be the clearest.
    """
    usual = usual_haze(views)
    hidden = [hidden_alone(view, usual) for view in progress.track(views)]
    chosen = _clear_views(views, hidden)
    if not chosen:
        return None

    shifts, best, scatter = {chosen[0]: np.zeros(2)}, chosen[0], None
    if settings:
        reference = stable_land(views[best], hidden[best])
        for index in chosen[1:]:
            match = register(stable_land(views[index], hidden[index]), reference, views[index].cell, settings)
            if not match.doubt:
                shifts[index] = match.shift
    if len(shifts) > 2:
        middle = np.median(list(shifts.values()), axis=0)
        best = min(shifts, key=lambda index: np.hypot(*(shifts[index] - middle)))
        shifts = {index: shift - shifts[best] for index, shift in shifts.items()}
        scatter = float(np.sqrt(np.mean(np.square(list(shifts.values())))))

    moved = [views[index].moved(shifts.get(index, np.zeros(2))) for index in chosen]
    usual = usual_haze(moved)
    rough = compose(moved, [hidden_alone(view, usual) for view in progress.track(moved)])
    baseline = rough and compose(moved, [hidden_in(view, rough) for view in progress.track(moved)])
    return Alignment(baseline, best, scatter) if baseline else None


def match_view(view: View, baseline: Baseline, settings: Registration) -> Match:
    """The shift that puts a view on the baseline."""
    land = stable_land(view, hidden_alone(view, baseline.haze), baseline.threshold)
    return register(land, stable_baseline(baseline), view.cell, settings)


def resembles(view: View, hidden: Mask, baseline: Baseline) -> bool:
    """Whether what is left of a registered view looks like the place. An even sheet of cloud does not."""
    stable = ~hidden & (baseline.always_land(0) | baseline.always_water(0))
    return bool(_correlations(np.array([view.shore[stable], baseline.shore[stable]]))[0, 1] >= LEAST_LIKENESS)


def stable_land(view: View, hidden: Mask, threshold: float | None = None) -> Image:
    """The shore band of a view, with NaN over water, surf, beach and whatever is hidden."""
    shore = np.where(hidden, np.nan, view.shore)
    threshold = threshold or threshold_of(shore) or 0.0
    return np.where(grown(shore < threshold, _margin(view.cell) / view.cell), np.nan, shore)


def stable_baseline(baseline: Baseline) -> Image:
    return np.where(baseline.always_land(_margin(baseline.cell)), baseline.shore, np.nan)


def _margin(cell: float) -> float:
    return max(SHORE_MARGIN, 3 * cell)


def _clear_views(views: Sequence[View], hidden: Sequence[Mask]) -> list[int]:
    """The views that are fit for a baseline, clearest first. Clear views resemble each other; cloudy ones do not."""
    clear = [np.where(mask, np.nan, view.shore) for view, mask in zip(views, hidden)]
    fit = [index for index, image in enumerate(clear) if threshold_of(image) is not None]
    if not fit:
        return []
    likeness = _correlations(np.array([clear[index][::2, ::2].ravel() for index in fit]))
    merit = np.nanmean(np.maximum(likeness, 0) ** 2, axis=1) * [np.isfinite(clear[index]).mean() for index in fit]
    order = np.argsort(-merit, kind="stable")
    return [fit[place] for place in order if not likeness[order[0], place] < LEAST_LIKENESS]


def _correlations(rows: Array) -> Array:
    """Between each pair of rows, over the values that both have. NaN if they share too few."""
    known = np.isfinite(rows).astype(float)
    values = np.nan_to_num(rows).astype(float)
    count = known @ known.T
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = values @ known.T / count
        variance = values**2 @ known.T / count - mean**2
        correlation = (values @ values.T / count - mean * mean.T) / np.sqrt(variance * variance.T)
    correlation[count < 20] = np.nan
    np.fill_diagonal(correlation, 1.0)
    return correlation
