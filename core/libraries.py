"""Optional libraries: imported when first needed, and missed with a message that names the remedy."""

from __future__ import annotations

import gc
import importlib
import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .errors import MissingLibraryError

_INSTALL = "In QGIS, run 'Install missing libraries' (terramar:installdependencies); elsewhere, run 'pip install {}'."
_REMEDIES = {
    "osgeo": "Install GDAL on this system, then run 'pip install gdal==$(gdal-config --version)'.",
    "sklearn": _INSTALL.format("scikit-learn"),
    "distributed": _INSTALL.format("dask[distributed]"),
}


def available(name: str) -> bool:
    """Whether a top-level library is installed. It is not imported."""
    return importlib.util.find_spec(name) is not None


def require(name: str) -> Any:
    """Import a module now, or raise `MissingLibraryError`."""
    try:
        with collector_paused():
            return importlib.import_module(name)
    except ImportError as error:
        library = name.partition(".")[0]
        state = f"cannot be loaded ({error})" if available(library) else "is not installed"
        remedy = _REMEDIES.get(library, _INSTALL.format(library))
        raise MissingLibraryError(f"This needs the Python library {library}, which {state}. {remedy}") from error


@contextmanager
def collector_paused() -> Iterator[None]:
    """For loading code, which makes many objects and no garbage: else Python searches all of QGIS's, time and again."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


class _Lazy:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        value = getattr(require(self._name), attribute)
        setattr(self, attribute, value)
        return value


def lazy(name: str) -> Any:
    """Stand in for a module until one of its names is used, so that loading the plugin stays quick and never fails."""
    return _Lazy(name)
