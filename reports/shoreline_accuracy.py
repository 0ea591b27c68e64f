"""The reports of a shoreline against a reference line, and of a bias calibration."""

from __future__ import annotations

from dataclasses import astuple
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..formats.report import ALMONACID, BLUE, GREY, RED, Report, new_figure
from ..methods.accuracy.shoreline import Offsets, ShoreErrors
from ..methods.shoreline.calibration import FOLDS, MOMENTS, Fit

_FIGURES = ("Points", "Bias (m)", "Deviation (m)", "RMSE (m)", "Mean absolute (m)", "95 % within (m)")
_DISTANCE = "Distance (m, seaward positive)"
_MOST_POINTS = 20_000


def accuracy_report(name: str, reference: str, offsets: Offsets, group: Array) -> Report:
    kept = offsets.compared
    distance, group = offsets.distance[kept], group[kept]
    errors = ShoreErrors.of(distance)
    summary = (
        f"{name} lies {abs(errors.bias):.2f} m {'seaward' if errors.bias >= 0 else 'landward'} of {reference} "
        f"on average, with an RMSE of {errors.rmse:.2f} m."
    )
    report = Report("Shoreline accuracy", summary, [ALMONACID])
    report.key_figures(dict(zip(_FIGURES, astuple(errors))))
    if not kept.all():
        report.text(
            f"{(~kept).sum():,} more points lie past the reference's ends or too far from it, and are left out."
        )
    figure = new_figure(9, 3.6)
    along, spread = figure.subplots(1, 2, sharey=True, gridspec_kw={"width_ratios": [3, 1]})
    _scatter(along, offsets.chainage[kept] / 1000, distance, BLUE)
    along.set(xlabel="Along the reference (km)", ylabel=_DISTANCE)
    spread.hist(
        distance, 50, range=(distance.min() - 0.01, distance.max() + 0.01), orientation="horizontal", color=BLUE
    )
    spread.set(xlabel="Points")
    report.plot(figure, "A distance that swings with the shore's direction points to a shift of the whole image.")
    if len(names := np.unique(group)) > 1:
        report.heading("By group")
        report.table(
            ["Group", *_FIGURES], [[name, *astuple(ShoreErrors.of(distance[group == name]))] for name in names]
        )
    return report


def calibration_report(fit: Fit, purpose: str, images: int) -> Report:
    before, after = ShoreErrors.of(fit.before), ShoreErrors.of(fit.after)
    summary = f"For {purpose}, the correction takes the RMSE from {before.rmse:.2f} m to {after.rmse:.2f} m."
    report = Report("Bias calibration", summary, [ALMONACID])
    report.table(["", *_FIGURES], [["Before", *astuple(before)], ["After, cross-validated", *astuple(after)]])
    report.text(
        f"The shore was cut into short stretches and dealt into {FOLDS} groups; each group was corrected by a model "
        f"fitted on the others. Images used: {images}. The gain holds for shores that look like this one."
    )
    figure = new_figure(9, 3)
    for axes, name, values in zip(figure.subplots(1, len(MOMENTS), sharey=True), MOMENTS, fit.moments.T):
        _scatter(axes, values, fit.before, RED)
        _scatter(axes, values, fit.after, BLUE)
        axes.set(xlabel=name.capitalize())
    figure.axes[0].set(ylabel=_DISTANCE)
    report.plot(figure, "The error against each moment of the window, before (red) and after (blue).")
    report.heading("The polynomial")
    report.text("Terms are in the order in which they entered. Each moment runs from −1 to 1 over the range seen.")
    report.table(["Term", "Coefficient (m)"], list(fit.model.coefficients.items()), 3)
    return report


def _scatter(axes: Any, x: Array, y: Array, colour: str) -> None:
    step = 1 + len(x) // _MOST_POINTS
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.plot(x[::step], y[::step], ".", markersize=2.5, color=colour, alpha=0.6)
