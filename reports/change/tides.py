"""The report of a tide correction: the tide at each line, and how far the line moved."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...formats.report import BLUE, GREY, RED, Report, new_figure
from ...methods.change.tide_response import Response
from . import plots

MOST_ROWS = 500


def tide_report(table: tuple[Array, Array], lines: Mapping[str, Any], left_out: int, response: Response) -> Report:
    """`table` is the tide table's times and levels, and `lines` the fields that the correction added."""
    times, tide, shift, level = lines["date"], lines["tide"], lines["tide_shift"], lines["tide_level"][0]
    summary = (
        f"{len(times):,} lines, seen at tides from {tide.min():.2f} to {tide.max():.2f} m, were moved to {level:g} m: "
        f"by {np.abs(shift).mean():.1f} m on average and {np.abs(shift).max():.1f} m at most."
    )
    report = Report("Tide correction", summary)
    (report.warning if response.is_backwards else report.text)(str(response))
    if left_out:
        report.warning(f"{left_out:,} lines have no date, or no level in the tide table, and were left out.")
    figure = new_figure(8, 4.6)
    above, below = figure.subplots(2, sharex=True)
    listed, levels = table
    near = np.abs(listed - np.clip(listed, times.min(), times.max())) <= np.timedelta64(1, "D")
    above.plot(listed[near], levels[near], ",", color=GREY, alpha=0.5)
    above.plot(times, tide, "o", color=BLUE, markersize=4)
    above.axhline(level, color="black", lw=0.8)
    above.set_ylabel("Tide (m)")
    below.plot(times, shift, "o", color=RED, markersize=4)
    below.axhline(0, color=GREY, lw=0.6)
    below.set_ylabel("Shift seaward (m)")
    plots.short_dates(below.xaxis)
    report.plot(figure, "Above, the tide table in grey and the tide at each line. Below, each line's mean shift.")
    first = np.unique(times, return_index=True)[1][:MOST_ROWS]
    report.heading("Dates")
    when = [str(time).replace("T", " ") for time in times[first]]
    report.table(["Time (UTC)", "Tide (m)", "Shift (m)"], zip(when, tide[first], shift[first]))
    return report
