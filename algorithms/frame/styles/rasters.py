"""Styles of rasters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis import core as qgis
from qgis.PyQt.QtGui import QColor

from ....formats.rasters import Classes
from ..resources import tr
from .style import SEQUENTIAL, Style, decimals_for, limits

_METRES_PER_DEGREE = 111_000


@dataclass(frozen=True)
class Composite(Style):
    """Three bands of an image, counted from 1, as red, green and blue."""

    red: int
    green: int
    blue: int

    def apply(self, layer: Any) -> None:
        layer.setRenderer(qgis.QgsMultiBandColorRenderer(layer.dataProvider(), self.red, self.green, self.blue))
        layer.setDefaultContrastEnhancement()


class Relief(Style):
    """Shaded relief."""

    def apply(self, layer: Any) -> None:
        renderer = qgis.QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
        renderer.setZFactor(1 / _METRES_PER_DEGREE if layer.crs().isGeographic() else 1)
        layer.setRenderer(renderer)
        layer.resampleFilter().setZoomedInResampler(qgis.QgsBilinearRasterResampler())
        layer.resampleFilter().setZoomedOutResampler(qgis.QgsBilinearRasterResampler())


@dataclass(frozen=True)
class Ramp(Style):
    """A raster's first band in a colour ramp over its usual range. `centred` puts zero in the middle."""

    colours: Sequence[str] = SEQUENTIAL
    centred: bool = False

    def apply(self, layer: Any) -> None:
        low, high = layer.dataProvider().cumulativeCut(1, 0.01, 0.99, layer.extent(), 250_000)
        if not np.isfinite([low, high]).all():
            return
        low, high = limits(low, high, self.centred)
        low, high = round(low, decimals_for(high - low)), round(high, decimals_for(high - low))
        ramp = qgis.QgsColorRampShader(low, high)
        stops = zip(np.linspace(low, high, len(self.colours)).tolist(), self.colours)
        ramp.setColorRampItemList([ramp.ColorRampItem(value, QColor(c), f"{value:g}") for value, c in stops])
        shader = qgis.QgsRasterShader()
        shader.setRasterShaderFunction(ramp)
        renderer = qgis.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)


@dataclass(frozen=True)
class Palette(Style):
    """A raster of classes."""

    classes: Classes

    def texts(self) -> list[str]:
        return [name for name, _ in self.classes.values()]

    def apply(self, layer: Any) -> None:
        entry = qgis.QgsPalettedRasterRenderer.Class
        entries = [entry(int(code), QColor(colour), tr(name)) for code, (name, colour) in self.classes.items()]
        layer.setRenderer(qgis.QgsPalettedRasterRenderer(layer.dataProvider(), 1, entries))
