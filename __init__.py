"""Terramar: terrain and land cover from airborne LiDAR, shorelines and erosion rates from satellite images.

This folder is both a QGIS plugin and a plain Python package. Importing it needs neither QGIS nor numba.
"""

from typing import Any

__version__ = "1.0.0"


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls."""
    from .core.libraries import collector_paused

    with collector_paused():
        from .plugin import TerramarPlugin

    return TerramarPlugin(iface)
