"""The cells of xlsx and ods workbooks as text, through GDAL."""

from __future__ import annotations

import zipfile
from pathlib import Path
from typing import Any

from ...core import progress
from ...core.errors import InputError
from ..gdal import failures_as, gdal
from .layout import Row

MAX_UNPACKED_BYTES = 2**30
_EVERY_CELL_AS_TEXT = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "ODS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}


def sheets(path: Path) -> list[list[Row]]:
    """The rows of each sheet. Cells formatted as dates come as year/month/day."""
    damaged = InputError(f"{path.name} is not a whole workbook named .xlsx or .ods. Save it again, or as CSV.")
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{path.name} unpacks to {unpacked >> 20:,} MiB, over the limit of 1 GiB. Save it as CSV."
                )
            if archive.testzip():
                raise damaged
    except InputError:
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise.
        raise damaged from error
    for option, value in _EVERY_CELL_AS_TEXT.items():
        gdal.SetThreadLocalConfigOption(option, value)
    try:
        with failures_as(lambda _: damaged):
            workbook = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, allowed_drivers=["XLSX", "ODS"])
            return [_rows(workbook.GetLayer(index)) for index in range(workbook.GetLayerCount())]
    finally:
        for option in _EVERY_CELL_AS_TEXT:
            gdal.SetThreadLocalConfigOption(option, None)


def _rows(sheet: Any) -> list[Row]:
    rows = []
    for feature in sheet:
        progress.check()
        rows.append([feature.GetFieldAsString(column).strip() for column in range(feature.GetFieldCount())])
    return rows
