"""GDAL's bindings, with their failures as exceptions. Whether they raise by themselves is QGIS's choice, not ours."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.libraries import lazy

gdal = lazy("osgeo.gdal")
ogr = lazy("osgeo.ogr")
osr = lazy("osgeo.osr")


@contextmanager
def failures_as(error: Callable[[str], Exception]) -> Iterator[None]:
    """Raise `error(reason)` if GDAL reports a failure in the enclosed calls, and keep its warnings quiet."""
    reasons: list[str] = []

    def collect(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            reasons.append(text)

    gdal.PushErrorHandler(collect)
    try:
        yield
    except RuntimeError as raised:
        reasons.append(str(raised))
    except (AttributeError, TypeError):  # a failed call returned None, and the next line used it
        if not reasons:
            raise
    finally:
        gdal.PopErrorHandler()
    if reasons:
        raise error(" ".join(reasons[0].split()).rstrip("."))


@contextmanager
def through_memory(path: Path) -> Iterator[str]:
    """Yield an address in memory for GDAL to write to. That file, and any beside it, are then saved at `path`."""
    folder = f"/vsimem/{uuid.uuid4().hex}"
    try:
        yield f"{folder}/{path.name}"
        for name in gdal.ReadDir(folder):
            # The shapefile driver writes its extensions in lower case.
            target = path if name.lower() == path.name.lower() else path.with_name(name)
            target.write_bytes(gdal.VSIGetMemFileBuffer_unsafe(f"{folder}/{name}") or b"")
    finally:
        for name in gdal.ReadDir(folder) or []:
            gdal.Unlink(f"{folder}/{name}")
