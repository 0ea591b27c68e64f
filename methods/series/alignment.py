"""Registering the views of a place on its stable land, and building their baseline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core import progress
from ...core.arrays import Image, Mask
from ..registration.matching import Match, Registration, register
from .baseline import Baseline, compose, usual_haze
from .clouds import LEAST_LIKENESS, hidden_alone, hidden_in
from .view import View, correlations, grown, threshold_of
from .water import water_and_land

SHORE_MARGIN = 60.0
"""Metres. Land this near to water, or within three cells of it, is beach or bank and may move."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """A baseline, and the view that gave it its position."""

    baseline: Baseline
    best: int
    scatter: float | None
    """How far the views lay from the best one along each axis, as a root mean square in metres, if that is known."""


def align(views: Sequence[View], settings: Registration | None) -> Alignment | None:
    """The baseline of a sample of dates, or None if they show no shore. With no settings, views are not registered.

    Of the clearer half of the views, the best is the one that lies nearest to the median position of all. So the
    series does not take on the error of whichever scene happens to be the clearest.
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
        best = min(list(shifts)[: len(shifts) // 2 + 1], key=lambda index: np.hypot(*(shifts[index] - middle)))
        shifts = {index: shift - shifts[best] for index, shift in shifts.items()}
        scatter = float(np.sqrt(np.mean(np.square(list(shifts.values())))))

    moved = [views[index].moved(shifts.get(index, np.zeros(2))) for index in chosen]
    usual = usual_haze(moved)
    colourless = any(view.haze is None for view in moved)
    rough = compose(moved, [hidden_alone(view, usual) for view in progress.track(moved)], median_only=colourless)
    baseline = rough and compose(moved, [hidden_in(view, rough) for view in progress.track(moved)])
    return Alignment(baseline, best, scatter) if baseline else None


def match_view(view: View, baseline: Baseline, settings: Registration) -> Match:
    """The shift that puts a view on the baseline."""
    land = stable_land(view, hidden_alone(view, baseline.haze), baseline.threshold)
    return register(land, stable_baseline(baseline), view.cell, settings)


def stable_land(view: View, hidden: Mask, usual_threshold: float = 0.0) -> Image:
    """The shore band of a view, with NaN over water, surf, beach and whatever is hidden."""
    water, land = water_and_land(view, hidden, usual_threshold)
    return np.where(land & ~grown(water, _margin(view.cell) / view.cell), view.shore, np.nan)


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
    likeness = correlations(np.array([clear[index][::2, ::2].ravel() for index in fit]))
    merit = np.nanmean(np.maximum(likeness, 0) ** 2, axis=1) * [np.isfinite(clear[index]).mean() for index in fit]
    order = np.argsort(-merit, kind="stable")
    return [fit[place] for place in order if not likeness[order[0], place] < LEAST_LIKENESS]
