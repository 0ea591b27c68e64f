"""The report on a thinned cloud's indicators."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..formats.features import Features
from ..formats.report import BLUE, BUJAN, GREY, RED, Report, new_figure
from ..methods.decimation.quality import FAIR_CHANGE, FAIR_FIT, GOOD_CHANGE, GOOD_FIT, Grade, Indicator


def indicator_table(found: Sequence[Indicator]) -> Features:
    columns = {
        "indicator": [indicator.code for indicator in found],
        "name": [indicator.name for indicator in found],
        "expected": np.array([indicator.expected for indicator in found]),
        "found": np.array([indicator.found for indicator in found]),
        "value": np.array([indicator.value for indicator in found]),
        "grade": [indicator.grade.value for indicator in found],
    }
    return Features("table", columns=columns)


def quality_report(found: Sequence[Indicator], before: Array, after: Array, cell: float) -> Report:
    """`before` and `after` are the two clouds' counts in the same cells."""
    report = Report("Decimation quality", _verdict(found), [BUJAN])
    report.key_figures({f"{indicator.code} {indicator.name}": indicator.grade.value for indicator in found})
    header = ["Indicator", "What it compares", "Original or wanted", "Thinned", "R², or change (%)", "Grade"]
    report.table(header, zip(*indicator_table(found).columns.values()), 3)
    report.text(
        f"I1 is good from an R² of {GOOD_FIT} and fair from {FAIR_FIT}. The others are good up to a change of "
        f"{GOOD_CHANGE:g} % and fair up to {FAIR_CHANGE:g} %. Evening out the density is poor in I1 by design."
    )
    report.plot(_counts_plot(before, after), f"The points of both clouds in cells of {cell:.3g} m, which I1 compares.")
    return report


def _verdict(found: Sequence[Indicator]) -> str:
    faults = [f"{i.name.lower()} ({i.code}) is {i.grade.value}" for i in found if i.grade in (Grade.FAIR, Grade.POOR)]
    if faults:
        return f"The thinned cloud departs from what was wanted: {'; '.join(faults)}."
    return "The thinned cloud is good in every indicator that applies to it."


def _counts_plot(before: Array, after: Array) -> Any:
    figure = new_figure(8, 3.6)
    pairs, spread = figure.subplots(1, 2)
    share = after.sum() / before.sum()
    some = slice(None, None, 1 + len(before) // 20_000)
    pairs.plot(before[some], after[some], ".", color=BLUE, alpha=0.15, markersize=4)
    pairs.plot([0, before.max()], [0, share * before.max()], color=RED, linewidth=1, label="in proportion")
    pairs.set(xlabel="Original points in a cell", ylabel="Points kept")
    pairs.legend()
    edges = np.arange(max(after.max(), share * before.max()) + 2) - 0.5
    spread.hist(share * before, edges[:: 1 + len(edges) // 60], color=GREY, label="original, scaled")
    spread.hist(after, edges[:: 1 + len(edges) // 60], color=BLUE, histtype="step", linewidth=1.5, label="thinned")
    spread.set(xlabel="Points in a cell", ylabel="Cells")
    spread.legend()
    return figure
