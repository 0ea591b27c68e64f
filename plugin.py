"""What QGIS loads: the Processing provider, and one menu entry."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import TerramarProvider


class TerramarPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: TerramarProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = TerramarProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
