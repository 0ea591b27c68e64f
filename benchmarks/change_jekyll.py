"""Shoreline change against AMBUR on Jekyll Island.

`shorelinechange` on the island's digitised shorelines of 1855 to 2006 and AMBUR's 586 transects, which start offshore
(`SEA_AT=1`), beside the results that ship with AMBUR.
"""

import csv
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measuring import DATA, table
from support import qgis_process

from terramar.formats.vectors import read_features

FOLDER = DATA / "coast" / "ambur_jekyll"
TOLERANCE = 0.01
AMBUR_NAMES = {
    "nsm": "Net.Change",
    "epr": "EPR",
    "lrr": "LRR.slope",
    "wlr": "WLR.slope",
    "sce": "Range.Distance",
    "lrr_se": "LRR.SECoef",
    "lrr_r2": "LRR.Rsquared",
    "wlr_se": "WLR.SECoef",
    "wlr_r2": "WLR.Rsquared",
    "epr_unc": "EPR.Error",
}


class Agreement(NamedTuple):
    ours: np.ndarray
    theirs: np.ndarray

    @property
    def differing(self):
        """The numbers of the transects that are not within the tolerance."""
        return (np.flatnonzero(~(np.abs(self.ours - self.theirs) <= TOLERANCE)) + 1).tolist()

    @property
    def share(self):
        return 100 * (1 - len(self.differing) / len(self.ours))


def columns_of(name):
    with open(FOLDER / name, newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.char.replace(np.array(rows).T, "NA", "nan")))


def agreement(algorithm):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "change.gpkg"
        layers = {"INPUT": FOLDER / "jekyll_shorelines_utm.shp", "TRANSECTS": FOLDER / "b1transects_near_inner.shp"}
        algorithm(
            "shorelinechange", DATE_FIELD="DATE_", UNCERTAINTY_FIELD="ACCURACY", SEA_AT=1, OUTPUT=output, **layers
        )
        ours, theirs = read_features(output).columns, columns_of("results_stats.csv")
    return {
        name: Agreement(np.array(ours[name], float), theirs[other].astype(float)) for name, other in AMBUR_NAMES.items()
    }


def run():
    agreed, ambur = agreement(qgis_process), columns_of("results_stats.csv")
    rows = [(f"`{name}`", each.share, f"{np.abs(each.ours - each.theirs).max():.5f}") for name, each in agreed.items()]
    positions = np.array(list(columns_of("raw_positions.csv").values())[1:], float)
    envelope = Agreement(agreed["sce"].ours, np.nanmax(positions, axis=0) - np.nanmin(positions, axis=0))
    first, last, span = (ambur[name].astype(float) for name in ("Min.Date.Acc", "Max.Date.Acc", "Elapsed.Years"))
    error = Agreement(agreed["epr_unc"].ours, np.hypot(first, last) / span)
    numbers = ", ".join(map(str, agreed["sce"].differing))
    return (
        table(["Field", f"Transects within {TOLERANCE} (%)", "Greatest difference"], rows, 1)
        + f"\nOn transects {numbers}, AMBUR's envelope is not the range of its own crossings; `sce` equals that "
        f"range on {envelope.share:.0f} %. Nor does its EPR error follow from the two accuracies that it lists for "
        f"the transect; `epr_unc` equals their root sum of squares over the years on {error.share:.0f} %."
    )
