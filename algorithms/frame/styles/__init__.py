"""How results look when QGIS loads them. An output names its style; to choose one while running, set its `style`."""

from .rasters import Composite, Palette, Ramp, Relief
from .style import DIVERGING, GREENS, Style, styler
from .vectors import Categories, Dated, Graduated, PointClasses, Single

__all__ = [
    "DIVERGING",
    "GREENS",
    "Categories",
    "Composite",
    "Dated",
    "Graduated",
    "Palette",
    "PointClasses",
    "Ramp",
    "Relief",
    "Single",
    "Style",
    "styler",
]
