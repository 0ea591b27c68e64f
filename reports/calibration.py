"""The report of a bias calibration."""

from __future__ import annotations

from dataclasses import astuple

from ..formats.report import ALMONACID, BLUE, RED, Report, new_figure
from ..methods.accuracy.shoreline import ShoreErrors
from ..methods.shoreline.calibration import FOLDS, MOMENTS, Fit
from .accuracy.shoreline import DISTANCE_LABEL, FIGURES, scatter_distances


def calibration_report(fit: Fit, purpose: str, images: int) -> Report:
    before, after = ShoreErrors.of(fit.before), ShoreErrors.of(fit.after)
    summary = f"For {purpose}, the correction takes the RMSE from {before.rmse:.2f} m to {after.rmse:.2f} m."
    report = Report("Bias calibration", summary, [ALMONACID])
    report.table(["", *FIGURES], [["Before", *astuple(before)], ["After, cross-validated", *astuple(after)]])
    report.text(
        f"The shore was cut into short stretches and dealt into {FOLDS} groups; each group was corrected by a model "
        f"fitted on the others. Images used: {images}. The gain holds for shores that look like this one."
    )
    figure = new_figure(9, 3)
    for axes, name, values in zip(figure.subplots(1, len(MOMENTS), sharey=True), MOMENTS, fit.moments.T):
        scatter_distances(axes, values, fit.before, RED)
        scatter_distances(axes, values, fit.after, BLUE)
        axes.set(xlabel=name.capitalize())
    figure.axes[0].set(ylabel=DISTANCE_LABEL)
    report.plot(figure, "The error against each moment of the window, before (red) and after (blue).")
    report.heading("The polynomial")
    report.text("Terms are in the order in which they entered. Each moment runs from −1 to 1 over the range seen.")
    report.table(["Term", "Coefficient (m)"], list(fit.model.coefficients.items()), 3)
    return report
