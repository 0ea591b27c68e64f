"""How an algorithm declares a parameter or a result: as a class attribute with that name."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from qgis.core import QgsProcessingParameterDefinition

from .resources import tr

if TYPE_CHECKING:
    from .algorithm import Algorithm

T = TypeVar("T")
Flag = QgsProcessingParameterDefinition.Flag


class Declaration(Generic[T]):
    """Read on a running algorithm, the attribute gives the parameter's value, which is worked out once."""

    section = 0
    """Where it stands in the dialog: layers, then settings, then `OUTPUT`, then other outputs."""
    spatial = False
    """Whether the value may lack a CRS, so that the algorithm offers `CRS`."""

    def __init__(self, label: str, help: str, *, advanced: bool = False) -> None:
        self.label, self.help, self.advanced, self.optional = label, help, advanced, False

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, algorithm: Algorithm, owner: type | None = None) -> T:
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

    def text(self, algorithm: Algorithm) -> str:
        return str(algorithm.parameterAsString(algorithm.parameters, self.name, algorithm.context) or "")

    def parameter(self, label: str) -> Any:
        """The QGIS definition."""
        raise NotImplementedError

    def resolve(self, algorithm: Algorithm) -> T:
        raise NotImplementedError

    def files_read(self, algorithm: Algorithm) -> Iterable[Path]:
        """The files that no output may replace."""
        return ()

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        """What a report lists among the settings."""
        return {}
