"""Styles of vector layers and point clouds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis import core as qgis
from qgis.PyQt.QtGui import QColor

from ....formats.rasters import Classes
from ..features import kind_of
from ..resources import tr
from .style import SEQUENTIAL, Style, decimals_for, limits

ASPRS: Classes = {
    0: ("Never classified", "#b4b4b4"),
    1: ("Unclassified", "#9aa5ad"),
    2: ("Ground", "#b5651d"),
    3: ("Low vegetation", "#b7dd6e"),
    4: ("Medium vegetation", "#62b44b"),
    5: ("High vegetation", "#1e7a34"),
    6: ("Building", "#d7382c"),
    7: ("Low noise", "#e020e0"),
    9: ("Water", "#3b8fd6"),
    11: ("Road surface", "#4d4d4d"),
    17: ("Bridge deck", "#6a51a3"),
    18: ("High noise", "#ff9ee6"),
}
OTHER = ("Other", "#cccccc")
_STEPS = 7
"""The classes of a graduated legend. The number is odd, so that zero can lie in the middle one."""


@dataclass(frozen=True)
class Single(Style):
    """One colour. `size` is a line's width or a point's diameter, in millimetres."""

    colour: str
    size: float = 0.6

    def apply(self, layer: Any) -> None:
        layer.setRenderer(qgis.QgsSingleSymbolRenderer(_symbol(layer, self.colour, self.size)))


@dataclass(frozen=True)
class Categories(Style):
    """A name and a colour for each value of a field. Other values are grey."""

    field: str
    classes: Mapping[Any, tuple[str, str]]
    size: float = 1.0

    def texts(self) -> list[str]:
        return [name for name, _ in (*self.classes.values(), OTHER)]

    def apply(self, layer: Any) -> None:
        classes = {**self.classes, None: OTHER}
        categories = [
            qgis.QgsRendererCategory(value, _symbol(layer, colour, self.size), tr(label))
            for value, (label, colour) in classes.items()
        ]
        layer.setRenderer(qgis.QgsCategorizedSymbolRenderer(_field(layer, self.field), categories))


@dataclass(frozen=True)
class Graduated(Style):
    """Equal classes over the usual range of a field. `centred` puts zero in the middle one."""

    field: str
    colours: Sequence[str] = SEQUENTIAL
    centred: bool = False
    size: float = 0.8
    unit: str = ""

    def texts(self) -> list[str]:
        return [self.unit]

    def apply(self, layer: Any) -> None:
        field = self._expression(layer)
        values = [v for v in qgis.QgsVectorLayerUtils.getValues(layer, field)[0] if isinstance(v, (int, float))]
        if not values:
            return
        low, high = np.percentile(values, [2, 98])
        low, high = limits(low, high, self.centred)
        inner = np.linspace(low, high, _STEPS + 1)[1:-1].tolist() if high > low else []
        edges = [min(low, *values), *inner, max(high, *values)]
        texts = self._edge_texts(edges, high - low)
        labels = [f"{start} … {end} {tr(self.unit)}".strip() for start, end in zip(texts, texts[1:])]
        ranges = [
            qgis.QgsRendererRange(start, end, _symbol(layer, colour, self.size), label)
            for start, end, colour, label in zip(edges, edges[1:], _blend(self.colours, len(labels)), labels)
        ]
        layer.setRenderer(qgis.QgsGraduatedSymbolRenderer(field, ranges))

    def _expression(self, layer: Any) -> str:
        return _field(layer, self.field)

    def _edge_texts(self, edges: Sequence[float], span: float) -> list[str]:
        decimals = decimals_for(span or abs(edges[0]))
        return [f"{edge:.{decimals}f}" for edge in edges]


@dataclass(frozen=True)
class Dated(Graduated):
    """Coloured from the first date to the last, and tied to the time slider."""

    field: str = "date"
    size: float = 0.4

    def apply(self, layer: Any) -> None:
        super().apply(layer)
        time = layer.temporalProperties()
        modes = getattr(qgis.Qgis, "VectorTemporalMode", None)
        time.setMode(modes.FeatureDateTimeInstantFromField if modes else time.ModeFeatureDateTimeInstantFromField)
        time.setStartField(_field(layer, self.field))
        time.setIsActive(True)

    def _expression(self, layer: Any) -> str:
        """The date in years of twelve equal months."""
        when = f"to_datetime({qgis.QgsExpression.quotedColumnRef(_field(layer, self.field))})"
        return f"year({when}) + (month({when}) - 1 + day({when}) / 32) / 12"

    def _edge_texts(self, edges: Sequence[float], span: float) -> list[str]:
        return [f"{int(year)}-{int(year % 1 * 12) + 1:02}" for year in edges]


@dataclass(frozen=True)
class PointClasses(Style):
    """Points by ASPRS class, as a point cloud layer or as vector points. A cloud shows only the classes in `codes`."""

    codes: Sequence[int] = tuple(ASPRS)

    def texts(self) -> list[str]:
        return [name for name, _ in ASPRS.values()]

    def apply(self, layer: Any) -> None:
        classes = {code: ASPRS.get(code, (str(code), OTHER[1])) for code in self.codes}
        if isinstance(layer, qgis.QgsVectorLayer):
            Categories("classification", classes, 0.6).apply(layer)
            return
        categories = [qgis.QgsPointCloudCategory(c, QColor(colour), tr(name)) for c, (name, colour) in classes.items()]
        layer.setRenderer(qgis.QgsPointCloudClassifiedRenderer("Classification", categories))


def _field(layer: Any, name: str) -> str:
    """A field as the layer spells it: shapefiles cut names short. An expression passes unchanged."""
    return next((field for field in layer.fields().names() if field in (name, name[:10])), name)


def _symbol(layer: Any, colour: str, size: float) -> Any:
    kind = kind_of(layer.geometryType())
    if kind == "point":
        return qgis.QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_style": "no"})
    if kind == "line":
        return qgis.QgsLineSymbol.createSimple({"color": colour, "width": str(size)})
    symbol = qgis.QgsFillSymbol.createSimple({"color": colour, "outline_color": "#404040", "outline_width": "0.1"})
    symbol.setOpacity(0.7)
    return symbol


def _blend(colours: Sequence[str], count: int) -> list[str]:
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    steps = np.linspace(0, len(colours) - 1, count)
    mixed = np.array([np.interp(steps, np.arange(len(colours)), channel) for channel in channels]).T
    return ["#" + bytes(np.round(colour).astype(np.uint8)).hex() for colour in mixed]
