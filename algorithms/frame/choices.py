"""A parameter that picks any number of items from a list."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterEnum

from .declaration import Declaration
from .resources import tr

if TYPE_CHECKING:
    from .algorithm import Algorithm


class Choices(Declaration[list[int]]):
    """The positions of the chosen `options`, in rising order. There may be none. Their order is a contract."""

    section = 1

    def __init__(self, label: str, help: str, options: Callable[[], Sequence[str]], *, advanced: bool = False) -> None:
        super().__init__(label, help, advanced=advanced)
        self.options = options

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterEnum(self.name, label, list(map(tr, self.options())), True, None, True)

    def resolve(self, algorithm: Algorithm) -> list[int]:
        if self.raw(algorithm) is None:
            return []
        return sorted(set(algorithm.parameterAsEnums(algorithm.parameters, self.name, algorithm.context)))

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        chosen = self.resolve(algorithm)
        return {self.label: ", ".join(self.options()[position] for position in chosen)} if chosen else {}
