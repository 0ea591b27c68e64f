"""How an algorithm declares a parameter or a result: as a class attribute with that name."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from qgis.core import QgsProcessingParameterDefinition, QgsProperty

from .resources import tr

if TYPE_CHECKING:
    from .algorithm import Algorithm

T = TypeVar("T")
Flag = QgsProcessingParameterDefinition.Flag


class Section(IntEnum):
    """Where a declaration stands in the dialog."""

    INPUT = auto()
    PARTS_OF_INPUT = auto()
    OTHER_INPUTS = auto()
    SETTINGS = auto()
    CRS = auto()
    OUTPUT = auto()
    OTHER_OUTPUTS = auto()
    RESULTS = auto()


class Declaration(Generic[T]):
    """Read on a running algorithm, the attribute gives the parameter's value, which is worked out once."""

    section = Section.OTHER_INPUTS
    spatial = False
    """Whether the value may lack a CRS, so that the algorithm offers `CRS`."""

    def __init__(self, label: str, help: str, *, advanced: bool = False) -> None:
        self.label, self.help, self.advanced, self.optional = label, help, advanced, False

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        if name == "INPUT":
            self.section = Section.INPUT

    def __get__(self, algorithm: Algorithm | None, owner: type | None = None) -> T:
        if algorithm is None or not algorithm.running:
            return self  # type: ignore[return-value]
        if self.name not in algorithm.values:
            absent = self.optional and self.raw(algorithm) is None
            algorithm.values[self.name] = None if absent else self.resolve(algorithm)
        return algorithm.values[self.name]  # type: ignore[no-any-return]

    def add_to(self, algorithm: Algorithm) -> None:
        parameter = self.parameter(tr(self.label))
        parameter.setHelp(tr(self.help))
        for wanted, flag in ((self.optional, Flag.FlagOptional), (self.advanced, Flag.FlagAdvanced)):
            if wanted:
                parameter.setFlags(parameter.flags() | flag)
        algorithm.addParameter(parameter)

    def raw(self, algorithm: Algorithm) -> Any:
        """The value as the caller gave it; None if it is absent, null or empty."""
        value = algorithm.parameters.get(self.name)
        null = value is None or (hasattr(value, "isNull") and value.isNull()) or (isinstance(value, str) and not value)
        return None if null else value

    def unwrapped(self, algorithm: Algorithm, wrapper: str) -> str:
        """The text that the caller gave, which a dialog wraps in an object's `source` or `sink`."""
        value = self.raw(algorithm)
        value = getattr(value, wrapper, value)
        if isinstance(value, QgsProperty):
            value, _ = value.valueAsString(algorithm.context.expressionContext())
        return str(value)

    def arguments(self, algorithm: Algorithm) -> tuple[dict[str, Any], str, Any]:
        """What each of QGIS's `parameterAs…` methods takes first."""
        return algorithm.parameters, self.name, algorithm.context

    def text(self, algorithm: Algorithm) -> str:
        return str(algorithm.parameterAsString(*self.arguments(algorithm)) or "")

    def parameter(self, label: str) -> Any:
        """The QGIS definition."""
        raise NotImplementedError

    def resolve(self, algorithm: Algorithm) -> T:
        """The value that `execute` sees."""
        raise NotImplementedError

    def files_read(self, algorithm: Algorithm) -> Iterable[Path]:
        """The files that no output may replace."""
        return ()

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        """What a report lists among the settings."""
        return {} if self.raw(algorithm) is None else {self.label: self.text(algorithm)}


def optional(declaration: Declaration[T]) -> Declaration[T | None]:
    """The same parameter, but it may be left out, and is then None."""
    declaration.optional = True
    return declaration  # type: ignore[return-value]
