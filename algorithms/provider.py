"""The Processing provider. It finds the algorithms in the group folders, and the ready-made models."""

from __future__ import annotations

import pkgutil
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsMessageLog, QgsProcessingModelAlgorithm, QgsProcessingProvider

from .. import __version__
from ..core.libraries import collector_paused
from ..formats.vectors import DRIVERS
from .frame import Algorithm
from .frame.resources import RESOURCES, icon


class TerramarProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "terramar"

    def name(self) -> str:
        return "Terramar"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> Any:
        return icon("terramar")

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icons" / "terramar.svg")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return [suffix[1:] for suffix in DRIVERS]

    def supportedOutputTableExtensions(self) -> list[str]:
        return ["gpkg", "csv", "xlsx"]

    @collector_paused()
    def loadAlgorithms(self) -> None:
        if QgsApplication.processingRegistry().providerById(self.id()) is None:
            return  # Until we are registered, a model cannot find its steps and would lose its outputs.
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
        for path in sorted((RESOURCES / "models").glob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                self.addAlgorithm(model)


def algorithm_classes() -> Iterator[type[Algorithm]]:
    """The algorithm in each file of each group's folder. A file that fails to load does not stop the others."""
    for folder in sorted(Path(__file__).parent.iterdir()):
        for file in pkgutil.iter_modules([str(folder)] if folder.name != "frame" else []):
            try:
                # QGIS watches __import__ to learn which modules to drop when the plugin is unloaded.
                module = __import__(f"{__package__}.{folder.name}.{file.name}", fromlist=["*"])
            except Exception:
                QgsMessageLog.logMessage(traceback.format_exc(), "Terramar")
                continue
            for found in vars(module).values():
                own = isinstance(found, type) and found.__module__ == module.__name__
                if own and issubclass(found, Algorithm) and found.title:
                    yield found
