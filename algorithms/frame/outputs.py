"""Where results are saved: the base of all destinations, and files, folders, reports and rasters."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
)

from ...core.arrays import Array, Image
from ...core.errors import OutputError
from ...core.grid import Grid
from ...formats.points import PointSource
from ...formats.rasters import Georeference, RasterWriter, check_raster_name, raster_writer, write_raster
from ...formats.report import Report
from ...formats.staging import check_writable
from .declaration import Declaration, Section
from .resources import tr
from .styles import Style

if TYPE_CHECKING:
    from .algorithm import Algorithm

D = TypeVar("D", bound="Destination")


class Destination(Declaration[Any]):
    """Where something is saved. It is false when the user has not asked for it, and then saves nothing.

    Only `OUTPUT` must be given; `by_default` says whether the dialog makes another. Read on a running algorithm, the
    attribute gives a copy of itself that knows its `algorithm` and its `target`.
    """

    algorithm: Algorithm
    target: str

    def __init__(self, label: str, help: str, style: Style | None = None, *, by_default: bool = False) -> None:
        super().__init__(label, help)
        self.style, self.by_default = style, by_default

    def __set_name__(self, owner: type, name: str) -> None:
        main = name == "OUTPUT"
        self.name, self.section = name, Section.OUTPUT if main else Section.OTHER_OUTPUTS
        self.optional, self.by_default = self.optional or not main, self.by_default or main

    def if_wanted(self: D) -> D:
        """For the `OUTPUT` of an algorithm that may be run for its figures alone."""
        self.optional = True
        return self

    def __get__(self: D, algorithm: Algorithm | None, owner: type | None = None) -> D:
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
        """The `target`: a path, or for a layer any address that QGIS writes to."""
        return str(self.algorithm.parameterAsFileOutput(*self.arguments(self.algorithm)))

    def prepare(self) -> None:
        """Before any work is done, refuse a target that could not be written."""
        check_writable(self.path)

    def file_replaced(self) -> Path | None:
        """The file whose content would be lost, if there were one."""
        return self.path

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        return {}

    def done(self) -> None:
        """Return the target as a result, and have it named and styled if it is loaded. `save` does this itself."""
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

    def prepare(self) -> None:
        self.done()
        super().prepare()


class FolderOutput(Destination):
    def destination(self, label: str) -> Any:
        return QgsProcessingParameterFolderDestination(self.name, label)

    def prepare(self) -> None:
        check_writable(self.path / "any")
        self.done()

    def file_replaced(self) -> Path | None:
        return None


class ReportOutput(Destination):
    def __init__(self, help: str = "One HTML file with plots, the settings used and the citation.") -> None:
        super().__init__("Report", help, by_default=True)

    def add_to(self, algorithm: Algorithm) -> None:
        super().add_to(algorithm)
        # QGIS's results viewer lists the reports of all runs by this description.
        algorithm.outputDefinition(self.name).setDescription(f"{tr(self.label)}: {algorithm.displayName()}")

    def destination(self, label: str) -> Any:
        return QgsProcessingParameterFileDestination(self.name, label, "HTML files (*.html)")

    def prepare(self) -> None:
        if self.path.suffix.lower() not in (".html", ".htm"):
            raise OutputError(f"A report is a web page: end the name {self.path.name} with .html.")
        super().prepare()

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
        return str(self.algorithm.parameterAsOutputLayer(*self.arguments(self.algorithm)))

    def prepare(self) -> None:
        check_raster_name(self.path)
        super().prepare()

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
