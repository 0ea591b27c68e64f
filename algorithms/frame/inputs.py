"""Parameters that name data: clouds, rasters, vector layers and files."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, Union

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...core import progress
from ...core.errors import InputError
from ...formats.features import Features, Kind
from ...formats.points import PointSource, open_points, points_from_features
from ...formats.rasters import RasterFile, as_terrain
from ...formats.tables import TABLE_EXTENSIONS, Table, read_table
from .declaration import Declaration
from .features import SOURCE_TYPES, crs_text, read_source

if TYPE_CHECKING:
    from .algorithm import Algorithm

T = TypeVar("T")


def _any_path(base: Any) -> Any:
    """A kind of parameter that takes any path: our readers open more than QGIS does, and say better what is wrong."""

    class AnyPath(base):  # type: ignore[misc]
        def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
            return (isinstance(value, (str, Path)) and bool(value)) or super().checkValueIsAcceptable(value, context)

    return AnyPath


_AnyLayer, _AnyRaster = _any_path(QgsProcessingParameterMapLayer), _any_path(QgsProcessingParameterRasterLayer)


class _Data(Declaration[T]):
    """A path, or a layer of the project."""

    def layer(self, algorithm: Algorithm) -> Any:
        """The layer, unless a plain path was given."""
        value = self.raw(algorithm)
        if value is None or isinstance(value, QgsMapLayer):
            return value
        text = self.unwrapped(algorithm, "source")
        is_address = "|" in text or "://" in text
        return QgsProcessingUtils.mapLayerFromString(text, algorithm.context, is_address)

    def location(self, algorithm: Algorithm) -> str:
        layer, value = self.layer(algorithm), self.raw(algorithm)
        if layer is None:
            return str(value) if isinstance(value, Path) else self.text(algorithm)
        return str(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or "")

    def assumed_crs(self, algorithm: Algorithm) -> str:
        """The CRS for data that have none of their own: the one given, else their layer's."""
        layer = self.layer(algorithm)
        return algorithm.given_crs() or (crs_text(layer.crs()) if layer is not None else "")

    def files_read(self, algorithm: Algorithm) -> Iterable[Path]:
        return [Path(location)] if (location := self.location(algorithm)) else []

    def shown_name(self, algorithm: Algorithm) -> str:
        layer = self.layer(algorithm)
        return str(layer.name()) if layer is not None else Path(self.location(algorithm)).name

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        return {self.label: name} if (name := self.shown_name(algorithm)) else {}


class PointInput(_Data[PointSource]):
    """A point cloud layer, vector points with Z, or the path of a file that QGIS itself may be unable to open."""

    spatial = True

    def __init__(self, label: str = "Point cloud", help: str = "") -> None:
        super().__init__(label, help or "A layer of points with heights, or a LAS, LAZ, COPC or text file.")

    def parameter(self, label: str) -> Any:
        kinds = [QgsProcessing.SourceType.TypePointCloud, QgsProcessing.SourceType.TypeVectorPoint]
        return _AnyLayer(self.name, label, types=kinds)

    def resolve(self, algorithm: Algorithm) -> PointSource:
        layer, crs = self.layer(algorithm), self.assumed_crs(algorithm)
        if isinstance(layer, QgsVectorLayer) and (layer.providerType() != "delimitedtext" or layer.subsetString()):
            source = points_from_features(read_source(layer, layer.name()), crs)
        else:
            source = open_points(self.location(algorithm), crs)
        _warn_without_crs(source.name, source.crs)
        return source


class RasterInput(_Data[RasterFile]):
    spatial = True

    def parameter(self, label: str) -> Any:
        return _AnyRaster(self.name, label)

    def resolve(self, algorithm: Algorithm) -> RasterFile:
        layer = self.layer(algorithm)
        if layer is not None and layer.providerType() != "gdal":
            raise InputError(f"{layer.name()} is not a raster file: export it as a GeoTIFF first.")
        raster = RasterFile(self.location(algorithm) if layer is None else layer.source(), self.assumed_crs(algorithm))
        _warn_without_crs(raster.name, raster.crs)
        return raster

    def files_read(self, algorithm: Algorithm) -> Iterable[Path]:
        raster = self.__get__(algorithm)
        return [] if raster is None else raster.files()


class TerrainInput(RasterInput):
    """A raster of heights."""

    def resolve(self, algorithm: Algorithm) -> RasterFile:
        return as_terrain(super().resolve(algorithm))


class VectorInput(_Data[Features]):
    """Features of the given kinds, in their own CRS. `to_crs` and `in_metres` move them."""

    spatial = True

    def __init__(self, label: str, help: str, *kinds: Kind, advanced: bool = False) -> None:
        super().__init__(label, help, advanced=advanced)
        self.kinds = kinds

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterFeatureSource(self.name, label, [SOURCE_TYPES[kind] for kind in self.kinds])

    def resolve(self, algorithm: Algorithm) -> Features:
        name = self.shown_name(algorithm) or self.label
        source = algorithm.parameterAsSource(*self.arguments(algorithm))
        if source is None:
            raise InputError(f"{name} cannot be opened as a vector layer: check the path and the file.")
        features = read_source(source, name)
        if "table" not in self.kinds and features.kind not in self.kinds:
            wanted = " or ".join(f"{kind}s" for kind in self.kinds)
            raise InputError(f"{name} holds no {wanted}: choose another layer for {self.name}.")
        if len(features) == 0:
            raise InputError(f"{name} has no features: choose another layer for {self.name}, or select some.")
        features = features.to_crs(features.crs or algorithm.given_crs())
        if features.kind != "table" and self.name == "INPUT":
            _warn_without_crs(name, features.crs)
        return features


class AnyInput(_Data[Union[RasterFile, Features, Table]]):
    """A raster, a vector layer or a table, whichever the user has: control points or another terrain model, say."""

    spatial = True

    def parameter(self, label: str) -> Any:
        return _AnyLayer(self.name, label)

    def resolve(self, algorithm: Algorithm) -> RasterFile | Features | Table:
        layer, location, crs = self.layer(algorithm), self.location(algorithm), self.assumed_crs(algorithm)
        if layer is None or (isinstance(layer, QgsVectorLayer) and not layer.isSpatial() and location):
            suffix = Path(location).suffix.lower()
            if suffix in TABLE_EXTENSIONS and suffix != ".asc":
                return read_table(Path(location))
            layer = layer or (QgsVectorLayer(location, Path(location).name) if Path(location).is_file() else None)
            if layer is None or not layer.isValid() or layer.featureCount() == 0:
                return as_terrain(RasterFile(location, crs))
        if not isinstance(layer, QgsVectorLayer):
            return as_terrain(RasterFile(layer.source(), crs))
        features = read_source(layer, layer.name())
        return features.to_crs(features.crs or crs)


class FileInput(_Data[Path]):
    """A file for one of our own readers. `kinds` is the dialog's filter, such as "Tables (*.csv *.txt)"."""

    def __init__(self, label: str, help: str, kinds: str = "", *, advanced: bool = False) -> None:
        super().__init__(label, help, advanced=advanced)
        self.kinds = ";;".join(filter(None, [kinds, "All files (*.*)"]))

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterFile(self.name, label, fileFilter=self.kinds)

    def resolve(self, algorithm: Algorithm) -> Path:
        path = Path(self.location(algorithm))
        if not path.exists():
            raise InputError(f"There is no {path}: check the path of {self.name}.")
        return path.absolute()


class FolderInput(FileInput):
    """A folder. A single file that is typed in its place passes too."""

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterFile(self.name, label, QgsProcessingParameterFile.Behavior.Folder)

    def layer(self, algorithm: Algorithm) -> Any:
        return None


def _warn_without_crs(name: str, crs: str) -> None:
    if not crs:
        progress.warn(f"{name} has no CRS, so it is taken to be in metres. Set CRS if you know it.")
