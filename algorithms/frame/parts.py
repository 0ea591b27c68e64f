"""Parameters that name a part of another parameter's data: a raster's band or a layer's field."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import QgsProcessingParameterBand, QgsProcessingParameterField

from ...core.errors import InputError
from ...formats.features import Features
from .declaration import Declaration, Section

if TYPE_CHECKING:
    from .algorithm import Algorithm

T = TypeVar("T")


class _Part(Declaration[T]):
    """A band or a field of the parameter named `of`."""

    def __init__(self, label: str, help: str, of: str = "INPUT", *, advanced: bool = False) -> None:
        super().__init__(label, help, advanced=advanced)
        self.of = of
        if of == "INPUT":
            self.section = Section.PARTS_OF_INPUT


class _Band(QgsProcessingParameterBand):
    """Takes its default when it is left out. QGIS 3.22 would refuse to run."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return value is None or bool(super().checkValueIsAcceptable(value, context))


class BandInput(_Part[int]):
    """A band's number, from 1. Inside `optional` it may be left for the algorithm to choose."""

    def parameter(self, label: str) -> Any:
        return _Band(self.name, label, None if self.optional else 1, self.of)

    def resolve(self, algorithm: Algorithm) -> int:
        band = int(algorithm.parameterAsInt(*self.arguments(algorithm)))
        if band == -1 and self.optional:  # the dialog's "not set"
            return None  # type: ignore[return-value]
        if (raster := getattr(algorithm, self.of)) is not None:
            raster.check_band(band)
        return band


class FieldInput(_Part[str]):
    """A field's name, spelt as the layer spells it."""

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterField(self.name, label, None, self.of)

    def resolve(self, algorithm: Algorithm) -> str:
        name, features = self.text(algorithm), getattr(algorithm, self.of)
        if not isinstance(features, Features) or name in features.columns:
            return name
        for column in features.columns:
            if column.lower() == name.lower():
                return column
        raise InputError(f"{features.name} has no field '{name}': choose one of {', '.join(features.columns)}.")
