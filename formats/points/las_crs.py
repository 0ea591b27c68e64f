"""The CRS records of a LAS header: WKT, or GeoTIFF keys."""

from __future__ import annotations

import re
import struct
import uuid
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.libraries import available, lazy
from ..crs import to_wkt, units_at
from ..gdal import failures_as, gdal

laspy = lazy("laspy")

_USER = "LASF_Projection"
_WKT, _KEYS, _DOUBLES, _TEXT = 2112, 34735, 34736, 34737
_MODEL, _GEOGRAPHIC, _PROJECTED, _LINEAR_UNIT, _VERTICAL, _VERTICAL_UNIT = 1024, 2048, 3072, 3076, 4096, 4099
_METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_EPSG_CODES = range(1024, 32767)


def read_crs(header: Any) -> tuple[str, float | None]:
    """The CRS, and the metres in the unit of height if the keys name one."""
    records = {
        record.record_id: bytes(record.record_data_bytes())
        for record in [*header.vlrs, *(header.evlrs or [])]
        if record.user_id == _USER
    }
    entries = np.frombuffer(records.get(_KEYS, b""), "<u2", len(records.get(_KEYS, b"")) // 8 * 4).reshape(-1, 4)[1:]
    entries = entries[entries[:, 0] > 0]  # some writers pad with empty keys
    keys = {int(key): int(value) for key, location, _, value in entries if location == 0}
    wkt = records.get(_WKT, b"").split(b"\0")[0].decode("utf-8", "replace").strip()
    crs = _valid(wkt if "[" in wkt else "") or _from_keys(keys, entries, records)
    return crs, _METRES.get(keys.get(_VERTICAL_UNIT, 0))


def write_crs(header: Any, crs: str) -> None:
    """Replace the header's CRS, in the form that its version reads."""
    for records in (header.vlrs, header.evlrs or []):
        records[:] = [record for record in records if record.user_id != _USER]
    if not crs:
        return
    wkt = to_wkt(crs)
    header.vlrs.append(laspy.VLR(_USER, _WKT, "OGC WKT", wkt.encode() + b"\0"))
    code = re.search(r'AUTHORITY\["EPSG","(\d+)"\]\]$', wkt)
    if header.version.minor >= 4:
        header.global_encoding.wkt = True
    elif code and int(code[1]) in _EPSG_CODES:
        model, key = (2, _GEOGRAPHIC) if wkt.startswith("GEOG") else (1, _PROJECTED)
        keys = struct.pack("<12H", 1, 1, 0, 2, _MODEL, 0, 1, model, key, 0, 1, int(code[1]))
        header.vlrs.append(laspy.vlrs.known.vlr_factory(laspy.VLR(_USER, _KEYS, "GeoTIFF keys", keys)))


def _valid(crs: str) -> str:
    try:
        return crs if to_wkt(crs) else ""
    except InputError:
        return ""


def _from_keys(keys: dict[int, int], entries: Any, records: dict[int, bytes]) -> str:
    code = keys.get(_PROJECTED, 0) or (keys.get(_GEOGRAPHIC, 0) if keys.get(_MODEL, 2) == 2 else 0)
    crs = _valid(f"EPSG:{code}") if code in _EPSG_CODES else ""
    unit = _METRES.get(keys.get(_LINEAR_UNIT, 0)) if _PROJECTED in keys or not crs else None
    if crs and (unit is None or np.isclose(unit, units_at(crs, 0, 0).z, rtol=1e-5)):
        return (keys.get(_VERTICAL, 0) in _EPSG_CODES and _compound(code, keys)) or crs
    if _PROJECTED in keys and available("osgeo"):  # defined key by key, or a code with another unit
        return _as_gdal_reads(entries, records.get(_DOUBLES, b""), records.get(_TEXT, b""))
    return f'LOCAL_CS["Unknown",UNIT["foot",{unit!r}]]' if unit not in (None, 1.0) else ""


def _compound(code: int, keys: dict[int, int]) -> str:
    """The CRS with its vertical part, unless the key for the unit of height contradicts that part."""
    crs = _valid(f"EPSG:{code}+{keys[_VERTICAL]}")
    if not crs or not to_wkt(crs).startswith("COMP"):
        return ""
    unit = _METRES.get(keys.get(_VERTICAL_UNIT, 0))
    return crs if unit is None or np.isclose(unit, units_at(crs, 0, 0).z, rtol=1e-5) else ""


def _as_gdal_reads(entries: Any, doubles: bytes, text: bytes) -> str:
    """Put the keys into a TIFF of one pixel and let GDAL interpret them."""
    directory = struct.pack("<4H", 1, 1, 0, len(entries)) + entries.tobytes()
    short, double, letters = 3, 12, 2
    blobs = [
        (_KEYS, short, 2, directory),
        (_DOUBLES, double, 8, doubles),
        (_TEXT, letters, 1, text and text + b"\0" * 5),
    ]
    tags = [(tag, short, 1, value) for tag, value in [(256, 1), (257, 1), (258, 8), (262, 1), (273, 8), (279, 1)]]
    body = b"\0\0"
    for tag, kind, size, blob in blobs:
        if blob:
            tags.append((tag, kind, len(blob) // size, 8 + len(body)))
            body += blob + b"\0" * (len(blob) % 2)
    listing = struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", *tag) for tag in tags) + bytes(4)
    name = f"/vsimem/{uuid.uuid4().hex}.tif"
    gdal.FileFromMemBuffer(name, b"II*\0" + struct.pack("<I", 8 + len(body)) + body + listing)
    try:
        with failures_as(ValueError):
            return str(gdal.Open(name).GetProjection())
    except ValueError:
        return ""
    finally:
        gdal.Unlink(name)
