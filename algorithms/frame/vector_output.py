"""The destination of features and tables."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProcessingParameterFeatureSink

from ...core.errors import OutputError
from ...formats.features import Features, Kind
from ...formats.vectors import check_vector_name, has_layer, write_features
from .features import SOURCE_TYPES, fill_sink, sink_layout
from .outputs import Destination
from .styles import Style

_NO_PATH = re.compile(rf"{QgsProcessing.TEMPORARY_OUTPUT}$|\w{{2,}}:")
"""A temporary layer, or a provider's prefix such as memory: or postgres:. One letter is a drive."""


class VectorOutput(Destination):
    """Features or a table, in a file, a memory layer or a database. With no `kind`, any may be saved."""

    def __init__(
        self, label: str, help: str, kind: Kind | None, style: Style | None = None, *, by_default: bool = False
    ) -> None:
        super().__init__(label, help, style, by_default=by_default)
        self.kind = kind

    def destination(self, label: str) -> Any:
        shape = SOURCE_TYPES[self.kind] if self.kind else QgsProcessing.SourceType.TypeVectorAnyGeometry
        return QgsProcessingParameterFeatureSink(self.name, label, shape)

    def locate(self) -> str:
        """Our own writer takes files, so that they appear only when complete. QGIS takes memory and databases."""
        text = self.unwrapped(self.algorithm, "sink")
        appends = getattr(self.raw(self.algorithm), "useRemapping", bool)()
        self.is_file = not (_NO_PATH.match(text) or "|" in text or appends)
        return str(self.algorithm.parameterAsOutputLayer(*self.arguments(self.algorithm))) if self.is_file else text

    def prepare(self) -> None:
        if self.is_file:
            check_vector_name(self.path, self.kind)
            super().prepare()

    def file_replaced(self) -> Path | None:
        """A new table in an existing GeoPackage replaces nothing, so it counts only if that table is there."""
        if self.target.startswith("ogr:") and (address := QgsDataSourceUri(self.target[4:])).database():
            path, table = Path(address.database()), address.table()
            return path if path.is_file() and (not table or has_layer(path, table)) else None
        return None if _NO_PATH.match(self.target) else Path(self.target.partition("|")[0])

    def save(self, features: Features) -> None:
        if not self:
            return
        if self.is_file:
            write_features(self.path, features)
        else:
            self._save_through_qgis(features)
        self.done()

    def _save_through_qgis(self, features: Features) -> None:
        fields, shape, crs = sink_layout(features)
        sink, self.target = self.algorithm.parameterAsSink(*self.arguments(self.algorithm), fields, shape, crs)
        if sink is None:
            raise OutputError(f"{self.name} cannot be created: choose another destination.")
        fill_sink(sink, fields, features)
        sink.flushBuffer()
