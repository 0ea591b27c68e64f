"""The figures that an algorithm returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from .declaration import Declaration, Section
from .resources import tr

if TYPE_CHECKING:
    from .algorithm import Algorithm


class Result(Declaration[Any]):
    """A key figure, or with `text` a string, that the algorithm returns. Assign to it. `name` is for the rare result
    that shares its name with a parameter."""

    section = Section.RESULTS

    def __init__(self, label: str, *, text: bool = False, name: str = "") -> None:
        super().__init__(label, "")
        self.kind, self.name = QgsProcessingOutputString if text else QgsProcessingOutputNumber, name

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name

    def __get__(self, algorithm: Algorithm | None, owner: type | None = None) -> Any:
        return self if algorithm is None or not algorithm.running else algorithm.results.get(self.name)

    def __set__(self, algorithm: Algorithm, value: Any) -> None:
        value = value.item() if isinstance(value, np.generic) else value  # QGIS would turn numpy's numbers into ""
        algorithm.results[self.name] = None if isinstance(value, float) and not np.isfinite(value) else value

    def add_to(self, algorithm: Algorithm) -> None:
        algorithm.addOutput(self.kind(self.name, tr(self.label)))

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        return {}
