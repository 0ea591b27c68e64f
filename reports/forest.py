"""The report and the table of a random forest's training."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..formats.rasters import Classes
from ..formats.report import BLUE, BUJAN, Report, literal, new_figure
from ..methods.cover.forest import Training
from .accuracy.maps import add_matrix

BREIMAN = "Breiman, L. (2001). Random forests. Machine Learning 45, 5–32."
_SHOWN_OVERALL, _SHOWN_BY_CLASS, _CLASSES_PLOTTED, _PANELS_ACROSS = 20, 8, 24, 3


def importance_table(training: Training) -> dict[str, Any]:
    """A row for each variable, the most important first, in per cent."""
    forest, order = training.forest, np.argsort(-training.importance, kind="stable")
    by_class = zip(forest.classes, training.class_importance.T)
    return {
        "band": order + 1,
        "variable": [forest.variables[band] for band in order],
        "importance": 100 * training.importance[order],
        **{f"class_{code}": 100 * column[order] for code, column in by_class},
    }


def forest_report(training: Training, classes: Classes, from_areas: bool) -> Report:
    forest, table, error = training.forest, importance_table(training), 100 * training.errors[-1]
    names = [name for name, _ in classes.values()]
    summary = f"The out-of-bag error is {error:.2f} %. The variable that matters most is {table['variable'][0]}."
    report = Report("Random forest", summary, [BREIMAN, BUJAN])
    sizes = {"Samples": training.confusion.sum(), "Variables": len(forest.variables), "Trees": len(forest.trees)}
    report.key_figures({"Out-of-bag error (%)": error, **sizes})
    if from_areas:
        report.warning("Cells of one polygon or line are alike, so the map's real error is larger than this one.")

    figure = new_figure(height=2.5)
    axes = figure.subplots()
    axes.plot(np.arange(len(forest.trees)) + 1, 100 * training.errors, color=BLUE)
    axes.set(xlabel="Trees", ylabel="Out-of-bag error (%)", ylim=(0, None))
    report.plot(figure, "Once the curve is level, more trees do not help.")
    add_matrix(report, "Out-of-bag confusion matrix", "Sample counts.", names, training.confusion)

    report.heading("Importance of the variables")
    report.text(
        "A variable's importance is the accuracy, in percentage points, that a tree loses on samples it never saw when "
        "that variable is shuffled. Variables that say the same thing share their importance."
    )
    figure = new_figure(height=1 + 0.22 * min(len(forest.variables), _SHOWN_OVERALL))
    _bars(figure.subplots(), forest.variables, training.importance, _SHOWN_OVERALL, BLUE)
    report.plot(figure, "Over all classes.")
    report.plot(_by_class(training, list(classes.values())[:_CLASSES_PLOTTED]), "For each class.")
    report.table(["Band", "Variable", "Overall", *names], zip(*table.values()))
    return report


def _by_class(training: Training, classes: Sequence[tuple[str, str]]) -> Any:
    rows = math.ceil(len(classes) / _PANELS_ACROSS)
    figure = new_figure(10, 2 * rows)
    for number, ((name, colour), importance) in enumerate(zip(classes, training.class_importance.T), 1):
        axes = figure.add_subplot(rows, _PANELS_ACROSS, number, title=literal(name))
        _bars(axes, training.forest.variables, importance, _SHOWN_BY_CLASS, colour)
    return figure


def _bars(axes: Any, variables: Sequence[str], importance: Array, count: int, colour: str) -> None:
    best = np.argsort(-importance, kind="stable")[:count][::-1]
    axes.barh(
        np.arange(len(best)), 100 * importance[best], color=colour, tick_label=[literal(variables[n]) for n in best]
    )
    axes.tick_params(labelsize=8)
    axes.set_xlabel("Accuracy lost (points)", size=8)
