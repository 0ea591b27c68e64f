"""Destinations and results. A destination is false when the user has not asked for it, and then saves nothing."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingUtils,
    QgsProviderRegistry,
)

from ...core import progress
from ...core.arrays import Array, Image
from ...core.errors import OutputError
from ...core.grid import Grid
from ...formats.features import Features, Kind
from ...formats.points import PointSource, check_point_name, save_points
from ...formats.rasters import Georeference, RasterWriter, check_raster_name, raster_writer, write_raster
from ...formats.report import Report
from ...formats.staging import check_writable
from ...formats.vectors import check_vector_name, has_layer, write_features
from .declaration import Declaration
from .features import SOURCE_TYPES, fill_sink, sink_layout
from .resources import tr
from .styles import PointClasses, Style

if TYPE_CHECKING:
    from .algorithm import Algorithm

D = TypeVar("D", bound="Destination")


class Destination(Declaration[Any]):
    """Where something is saved. Only `OUTPUT` must be given; `by_default` says whether the dialog makes another."""

    algorithm: Algorithm
    target: str

    def __init__(self, label: str, help: str, style: Style | None = None, *, by_default: bool = False) -> None:
        super().__init__(label, help)
        self.style, self.by_default = style, by_default

    def __set_name__(self, owner: type, name: str) -> None:
        main = name == "OUTPUT"
        self.name, self.section = name, 2 if main else 3
        self.optional, self.by_default = self.optional or not main, self.by_default or main

    def if_wanted(self: D) -> D:
        """For the `OUTPUT` of an algorithm that may be run for its figures alone."""
        self.optional = True
        return self

    def __get__(self: D, algorithm: Algorithm, owner: type | None = None) -> D:
        if algorithm is None or not algorithm.running:
            return self
        if self.name not in algorithm.values:
            bound = algorithm.values[self.name] = copy.copy(self)
            bound.algorithm = algorithm
            bound.target = "" if self.raw(algorithm) is None else bound.locate()
        return algorithm.values[self.name]  # type: ignore[no-any-return]

    def __bool__(self) -> bool:
        return bool(getattr(self, "target", True))

    @property
    def path(self) -> Path:
        return Path(self.target).absolute()

    def parameter(self, label: str) -> Any:
        parameter = self.destination(label)
        parameter.setCreateByDefault(self.by_default)
        return parameter

    def destination(self, label: str) -> Any:
        raise NotImplementedError

    def locate(self) -> str:
        return str(self.algorithm.parameterAsFileOutput(self.algorithm.parameters, self.name, self.algorithm.context))

    def file_written(self) -> Path | None:
        """The file that will be made, if it is one. Raises at once if it could not be."""
        check_writable(self.path)
        return self.path

    def done(self) -> None:
        self.algorithm.results[self.name] = self.target
        if self.algorithm.context.willLoadLayerOnCompletion(self.target):
            self.algorithm.show(self.target, tr(self.label), self.style)


class FileOutput(Destination):
    """A file for one of our own writers: give it `path`. `kinds` is the dialog's filter, such as "JSON (*.json)"."""

    def __init__(self, label: str, help: str, kinds: str, *, by_default: bool = False) -> None:
        super().__init__(label, help, by_default=by_default)
        self.kinds = kinds

    def destination(self, label: str) -> Any:
        return QgsProcessingParameterFileDestination(self.name, label, self.kinds)

    def file_written(self) -> Path | None:
        self.done()
        return super().file_written()


class FolderOutput(Destination):
    def destination(self, label: str) -> Any:
        return QgsProcessingParameterFolderDestination(self.name, label)

    def file_written(self) -> Path | None:
        check_writable(self.path / "any")
        self.done()
        return None


class ReportOutput(Destination):
    def __init__(self, help: str = "One HTML file with plots, the settings used and the citation.") -> None:
        super().__init__("Report", help, by_default=True)

    def destination(self, label: str) -> Any:
        return QgsProcessingParameterFileDestination(self.name, label, "HTML files (*.html)")

    def file_written(self) -> Path | None:
        if self.path.suffix.lower() not in (".html", ".htm"):
            raise OutputError(f"A report is a web page: end the name {self.path.name} with .html.")
        return super().file_written()

    def save(self, report: Report) -> None:
        """Write the report, with the algorithm's inputs and settings at its end."""
        if self:
            report.save(self.path, self.algorithm.settings_used())
            self.done()


class RasterOutput(Destination):
    """A GeoTIFF. The options of its methods are those of `formats.rasters.raster_writer`."""

    def destination(self, label: str) -> Any:
        return QgsProcessingParameterRasterDestination(self.name, label)

    def locate(self) -> str:
        return str(self.algorithm.parameterAsOutputLayer(self.algorithm.parameters, self.name, self.algorithm.context))

    def file_written(self) -> Path | None:
        check_raster_name(self.path)
        return super().file_written()

    def save(self, values: Array, georeference: Georeference, **options: Any) -> None:
        if self:
            write_raster(self.path, values, georeference, **options)
            self.done()

    def save_parts(self, parts: Iterable[tuple[Grid, Image]], grid: Grid, source: PointSource, **options: Any) -> None:
        """Write what `Chunks.per_cell` yields, in the CRS of the points."""
        with self.writer(Georeference.of_grid(grid, source.crs, source.units), **options) as writer:
            for part, image in parts:
                writer.write(image, grid.window(part))

    def writer(self, georeference: Georeference, **options: Any) -> AbstractContextManager[RasterWriter]:
        self.done()
        return raster_writer(self.path, georeference, **options)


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
        value = self.raw(self.algorithm)
        sink = getattr(value, "sink", value)
        scope = self.algorithm.context.expressionContext()
        text = sink.valueAsString(scope)[0] if hasattr(sink, "valueAsString") else str(sink)
        appends = getattr(value, "useRemapping", bool)()
        self.is_file = text != QgsProcessing.TEMPORARY_OUTPUT and not re.match(r"\w{2,}:|.*\|", text) and not appends
        if not self.is_file:
            return text
        return str(self.algorithm.parameterAsOutputLayer(self.algorithm.parameters, self.name, self.algorithm.context))

    def file_written(self) -> Path | None:
        """A new table in an existing GeoPackage replaces nothing, so it counts only if that table is there."""
        if self.is_file:
            check_vector_name(self.path)
            return super().file_written()
        if self.target.startswith("ogr:") and (address := QgsDataSourceUri(self.target[4:])).database():
            path, table = Path(address.database()), address.table()
            return path if path.is_file() and (not table or has_layer(path, table)) else None
        path = Path(self.target.partition("|")[0])
        return path if "|" in self.target or not re.match(r"\w{2,}:|TEMPORARY", self.target) else None

    def save(self, features: Features) -> None:
        if not self:
            return
        if self.is_file:
            write_features(self.path, features)
        else:
            algorithm, (fields, shape, crs) = self.algorithm, sink_layout(features)
            sink, self.target = algorithm.parameterAsSink(
                algorithm.parameters, self.name, algorithm.context, fields, shape, crs
            )
            if sink is None:
                raise OutputError(f"{self.name} cannot be created: choose another destination.")
            fill_sink(sink, fields, features)
            sink.flushBuffer()
        self.done()


class PointOutput(Destination):
    """A cloud, in the format that its extension names. A temporary one takes a form that this QGIS can show."""

    KINDS = "LAZ (*.laz);;LAS (*.las);;COPC (*.copc.laz);;GeoPackage (*.gpkg);;CSV (*.csv)"
    LARGEST_PREVIEW = {".gpkg": 2_000_000, ".copc.laz": 30_000_000}

    def __init__(self, label: str, help: str = "", *, by_default: bool = False) -> None:
        help = help or "Ends in .laz, .las, .copc.laz, .gpkg or .csv. Every attribute is kept, but a CSV holds no CRS."
        super().__init__(label, help, PointClasses(), by_default=by_default)

    def destination(self, label: str) -> Any:
        return QgsProcessingParameterFileDestination(self.name, label, self.KINDS)

    def locate(self) -> str:
        value = self.raw(self.algorithm)
        self.temporary = (
            value.sink.staticValue() if hasattr(value, "sink") else value
        ) == QgsProcessing.TEMPORARY_OUTPUT
        return self._temporary_file() if self.temporary else super().locate()

    def file_written(self) -> Path | None:
        check_point_name(self.path)
        return super().file_written()

    def save(self, source: PointSource, **changes: Any) -> None:
        """The changes are the options of `formats.points.save_points`."""
        if not self:
            return
        keep = changes.get("keep")
        count = len(source) if keep is None else int(np.count_nonzero(keep))
        showable = 0 < count <= self.LARGEST_PREVIEW[_showable_suffix()]
        if self.temporary and not showable:
            self.target = QgsProcessingUtils.generateTempFilename(f"{self.name}.laz")
        save_points(self.path, source, **changes)
        self.algorithm.results[self.name] = shown = self.target
        if not self.temporary and not self.algorithm.in_dialog:
            return
        if not _qgis_opens(self.path):
            if not showable:
                progress.note(f"This QGIS cannot show {count:,} points from {self.path.name}, so it is not loaded.")
                return
            shown = self._temporary_file()
            with progress.stage_without_bar():
                save_points(shown, source, **changes)
        self.algorithm.show(shown, tr(self.label), self.style)

    def _temporary_file(self) -> str:
        return str(QgsProcessingUtils.generateTempFilename(self.name + _showable_suffix()))


def _showable_suffix() -> str:
    return ".copc.laz" if "copc" in QgsProviderRegistry.instance().providerList() else ".gpkg"


def _qgis_opens(path: Path) -> bool:
    las = "pdal" in QgsProviderRegistry.instance().providerList()
    return path.name.lower().endswith((".gpkg", _showable_suffix(), *((".las", ".laz") * las)))


class Result(Declaration[Any]):
    """A key figure, or with `text` a string, that the algorithm returns. Assign to it. `name` is for the rare result
    that shares its name with a parameter."""

    section = 4

    def __init__(self, label: str, *, text: bool = False, name: str = "") -> None:
        super().__init__(label, "")
        self.kind, self.name = QgsProcessingOutputString if text else QgsProcessingOutputNumber, name

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name

    def __get__(self, algorithm: Algorithm, owner: type | None = None) -> Any:
        return self if algorithm is None or not algorithm.running else algorithm.results.get(self.name)

    def __set__(self, algorithm: Algorithm, value: Any) -> None:
        value = value.item() if isinstance(value, np.generic) else value  # QGIS would turn numpy's numbers into ""
        algorithm.results[self.name] = None if isinstance(value, float) and not np.isfinite(value) else value

    def add_to(self, algorithm: Algorithm) -> None:
        algorithm.addOutput(self.kind(self.name, tr(self.label)))
