"""The report of a survey run."""

from __future__ import annotations

from ..formats.report import Report
from ..workflows.survey import SurveyResult


def survey_report(result: SurveyResult) -> Report:
    made = result.made - result.failed.keys()
    kept = len(result.tiles) - len(made) - len(result.failed)
    report = Report("Survey", f"{len(made) + kept} of {len(result.tiles)} tiles are finished.")
    report.key_figures({"Made in this run": len(made), "Already up to date": kept, "Failed": len(result.failed)})
    if result.failed:
        report.heading("Tiles that failed")
        report.warning(
            "Their neighbours had no buffer on that side. Mend these tiles and run again to close the seams."
        )
        report.table(["Tile", "Reason"], sorted(result.failed.items()))
    report.heading("Products")
    report.table(["Product", "Layer"], [(product, path.name) for product, path in result.mosaics.items()])
    return report
