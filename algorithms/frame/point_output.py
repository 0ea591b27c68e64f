"""The destination of a cloud, and how it gets onto the map of a QGIS that may be unable to open it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterFileDestination, QgsProcessingUtils, QgsProviderRegistry

from ...core import progress
from ...formats.points import PointSource, check_point_name, save_points
from .outputs import Destination
from .resources import tr
from .styles import PointClasses

_KINDS = "LAZ (*.laz);;LAS (*.las);;COPC (*.copc.laz);;GeoPackage (*.gpkg);;CSV (*.csv)"
_MOST_POINTS_SHOWN = {".gpkg": 2_000_000, ".copc.laz": 30_000_000}


class PointOutput(Destination):
    """A cloud, in the format that its extension names. A temporary one takes a form that this QGIS can show."""

    def __init__(self, label: str, help: str = "", *, by_default: bool = False) -> None:
        help = help or "Ends in .laz, .las, .copc.laz, .gpkg or .csv. Every attribute is kept, but a CSV holds no CRS."
        super().__init__(label, help, by_default=by_default)

    def destination(self, label: str) -> Any:
        return QgsProcessingParameterFileDestination(self.name, label, _KINDS)

    def locate(self) -> str:
        self.temporary = self.unwrapped(self.algorithm, "sink") == QgsProcessing.TEMPORARY_OUTPUT
        return self._temporary_file(_showable_suffix()) if self.temporary else super().locate()

    def prepare(self) -> None:
        check_point_name(self.path)
        super().prepare()

    def save(self, source: PointSource, **changes: Any) -> None:
        """The changes are the options of `formats.points.save_points`."""
        if not self:
            return
        keep = changes.get("keep")
        count = len(source) if keep is None else int(np.count_nonzero(keep))
        showable = 0 < count <= _MOST_POINTS_SHOWN[_showable_suffix()]
        slow_for_next_steps = self.algorithm.in_model and self.path.suffix == ".gpkg"
        if self.temporary and (not showable or slow_for_next_steps):
            self.target = self._temporary_file(".laz")
        save_points(self.path, source, **changes)
        self.algorithm.results[self.name] = self.target
        if self.algorithm.context.project() is None or not (self.temporary or self.algorithm.in_dialog):
            return
        if showable or _qgis_opens(self.path):
            with progress.stage_without_bar():
                self._show(source, changes)
        else:
            progress.note(f"This QGIS cannot show {count:,} points from {self.path.name}, so it is not loaded.")

    def _show(self, source: PointSource, changes: dict[str, Any]) -> None:
        """Load the file, or else a temporary copy that this QGIS opens."""
        shown = self.target
        if not _qgis_opens(self.path):
            shown = self._temporary_file(_showable_suffix())
            save_points(shown, source, **changes)
        classes = changes.get("classification")
        batches = (record["classification"] for record in source.records()) if classes is None else [classes]
        codes = {code for batch in batches for code in np.unique(np.asarray(batch)).tolist()}
        self.algorithm.show(shown, tr(self.label), PointClasses(sorted(codes)))

    def _temporary_file(self, suffix: str) -> str:
        return str(QgsProcessingUtils.generateTempFilename(self.name + suffix))


def _showable_suffix() -> str:
    return ".copc.laz" if "copc" in QgsProviderRegistry.instance().providerList() else ".gpkg"


def _qgis_opens(path: Path) -> bool:
    with_pdal = (".las", ".laz") if "pdal" in QgsProviderRegistry.instance().providerList() else ()
    return path.name.lower().endswith((".gpkg", _showable_suffix(), *with_pdal))
