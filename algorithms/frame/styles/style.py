"""What all styles share: colour ramps, the ends of a legend, and how QGIS comes to apply them."""

from __future__ import annotations

import math
from typing import Any

from qgis import core as qgis

SEQUENTIAL = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
DIVERGING = ("#b2182b", "#ef8a62", "#e6e6e6", "#67a9cf", "#2166ac")
"""Red for erosion, blue for accretion."""
GREENS = ("#ffffe5", "#d9f0a3", "#78c679", "#238443", "#004529")


class Style:
    def texts(self) -> list[str]:
        """The words of its legend, for the translators."""
        return []

    def apply(self, layer: Any) -> None:
        raise NotImplementedError


class _Styler(qgis.QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if layer.isValid() and layer.isSpatial():
            self.style.apply(layer)
            layer.triggerRepaint()


_stylers: list[_Styler] = []


def styler(style: Style) -> Any:
    """A post-processor for one layer. It is kept here, since QGIS would otherwise lose its Python half."""
    _stylers.append(_Styler(style))
    return _stylers[-1]


def limits(low: float, high: float, centred: bool) -> tuple[float, float]:
    reach = max(abs(low), abs(high)) or 1.0
    return (-reach, reach) if centred else (low, high)


def decimals_for(span: float) -> int:
    """Enough to show a hundredth of the span."""
    return max(0, 2 - math.floor(math.log10(span))) if span else 0
