"""What every algorithm is made of. docs/architecture.md shows how to write one."""

from . import styles
from .algorithm import Algorithm
from .declaration import optional
from .inputs import AnyInput, FileInput, FolderInput, PointInput, RasterInput, TerrainInput, VectorInput
from .outputs import FileOutput, FolderOutput, RasterOutput, ReportOutput
from .parts import BandInput, FieldInput
from .point_output import PointOutput
from .result import Result
from .values import Choices, ExtentInput, SchedulerInput, SettingsInput, Value
from .vector_output import VectorOutput

__all__ = [
    "Algorithm",
    "AnyInput",
    "BandInput",
    "Choices",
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
    "SchedulerInput",
    "SettingsInput",
    "TerrainInput",
    "Value",
    "VectorInput",
    "VectorOutput",
    "optional",
    "styles",
]
