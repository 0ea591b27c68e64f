"""What every algorithm is made of. docs/architecture.md shows how to write one."""

from . import styles
from .algorithm import Algorithm
from .inputs import (
    AnyInput,
    BandInput,
    FieldInput,
    FileInput,
    FolderInput,
    PointInput,
    RasterInput,
    TerrainInput,
    VectorInput,
    optional,
)
from .outputs import FileOutput, FolderOutput, PointOutput, RasterOutput, ReportOutput, Result, VectorOutput
from .values import ExtentInput, SettingsInput, Value

__all__ = [
    "Algorithm",
    "AnyInput",
    "BandInput",
    "ExtentInput",
    "FieldInput",
    "FileInput",
    "FileOutput",
    "FolderInput",
    "FolderOutput",
    "PointInput",
    "PointOutput",
    "RasterInput",
    "RasterOutput",
    "ReportOutput",
    "Result",
    "SettingsInput",
    "TerrainInput",
    "Value",
    "VectorInput",
    "VectorOutput",
    "optional",
    "styles",
]
