"""Cloud-optimised point clouds (COPC 1.0) out: LAZ 1.4 whose chunks are the nodes of an octree."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices
from ...core.errors import OutputError
from ...core.libraries import lazy
from .las_crs import write_crs
from .source import BATCH, SCAN_ANGLE_STEP

laspy = lazy("laspy")
lazrs = lazy("lazrs")

MAX_POINTS = 100_000_000
"""The octree is built in memory."""
_SAMPLES_ACROSS_NODE = 128
_LEAF_POINTS = 50_000
_MAX_DEPTH = 20

Key = tuple[int, int, int, int]
"""A node's depth, then its x, y and z among the nodes of that depth."""


def write_copc(path: Path, header: Any, records: Iterable[Any], crs: str) -> None:
    """Write the records in octree order, in point format 6, 7 or 8. Waveform pointers have no place in those."""
    if header.point_count > MAX_POINTS:
        raise OutputError(f"COPC is written for up to {MAX_POINTS:,} points: end the name with .laz instead.")
    header = _modern_header(header, crs)
    header.partial_reset()
    batches = [np.empty(0, header.point_format.dtype())]
    for record in records:
        if len(record):
            converted = _converted(record, header)
            header.grow(converted)
            batches.append(converted.array)
    points = np.concatenate(batches)
    del batches
    if len(points) == 0:
        raise OutputError("No point is left, and COPC cannot be empty: change the settings, or write .laz.")
    half = max(float((header.maxs - header.mins).max()) / 2, float(header.scales.max())) * 1.0001
    centre = (header.mins + header.maxs) / 2
    nodes = _octree(points, header, centre - half, 2 * half)

    description = lazrs.LazVlr.new_for_compression(header.point_format.id, header.point_format.num_extra_bytes, True)
    info = laspy.VLR("copc", 1, "COPC info", bytes(160))
    header.vlrs.insert(0, info)
    header.vlrs.append(laspy.vlrs.known.LasZipVlr(description.record_data()))
    header.are_points_compressed = True
    with path.open("w+b") as file:
        header.write_to(file, encoding_errors="ignore")
        hierarchy = _write_nodes(file, description, points, nodes)
        header.start_of_first_evlr = file.seek(0, 2)
        extended = [laspy.VLR("copc", 1000, "EPT hierarchy", hierarchy), *header.evlrs]
        header.number_of_evlrs = len(extended)
        laspy.vlrs.vlrlist.VLRList(extended).write_to(file, as_extended=True)
        spacing, times = 2 * half / _SAMPLES_ACROSS_NODE, points["gps_time"]
        root = header.start_of_first_evlr + 60, len(hierarchy)
        info.record_data = struct.pack("<5d2Q2d88x", *centre, half, spacing, *root, times.min(), times.max())
        file.seek(0)
        header.write_to(file, ensure_same_size=True, encoding_errors="ignore")


def _modern_header(old: Any, crs: str) -> Any:
    names = set(old.point_format.standard_dimension_names)
    header = laspy.LasHeader(version="1.4", point_format=8 if "nir" in names else 7 if "red" in names else 6)
    header.point_format.dimensions.extend(old.point_format.extra_dimensions)
    for name in ("scales", "offsets", "file_source_id", "uuid", "system_identifier", "creation_date"):
        setattr(header, name, getattr(old, name))
    header.global_encoding.gps_time_type = old.global_encoding.gps_time_type
    header.global_encoding.wkt = True
    header.vlrs.extend(record for record in old.vlrs if record.user_id != "laszip encoded")
    header.evlrs = laspy.vlrs.vlrlist.VLRList(old.evlrs or [])
    write_crs(header, crs)
    return header


def _converted(record: Any, header: Any) -> Any:
    if record.point_format.id == header.point_format.id:
        return laspy.PackedPointRecord(record.array, header.point_format)
    converted = laspy.PackedPointRecord.zeros(len(record), header.point_format)
    old = set(record.point_format.standard_dimension_names)
    for name in old & set(header.point_format.standard_dimension_names):
        converted[name] = np.asarray(record[name])
    for name in header.point_format.extra_dimension_names:
        converted.array[name] = record.array[name]
    if "scan_angle_rank" in old:
        converted["scan_angle"] = np.round(record["scan_angle_rank"] / SCAN_ANGLE_STEP)
    return converted


def _octree(points: Array, header: Any, corner: Array, side: float) -> dict[Key, Indices]:
    """Each node keeps one point for each cell of a coarse lattice and hands the rest to its children."""
    nodes: dict[Key, Indices] = {}
    waiting = [((0, 0, 0, 0), np.arange(len(points)))]
    while waiting:
        progress.check()
        key, members = waiting.pop()
        depth, x, y, z = key
        if len(members) <= _LEAF_POINTS or depth == _MAX_DEPTH:
            nodes[key] = members
            continue
        cell, octant = np.zeros(len(members), np.int32), np.zeros(len(members), np.uint8)
        for axis, name in enumerate("XYZ"):
            position = points[name][members] * header.scales[axis] + header.offsets[axis] - corner[axis]
            step = ((position / side * 2**depth - key[axis + 1]) * _SAMPLES_ACROSS_NODE).astype(np.int32)
            step = step.clip(0, _SAMPLES_ACROSS_NODE - 1)
            cell = cell * _SAMPLES_ACROSS_NODE + step
            octant |= (step >= _SAMPLES_ACROSS_NODE // 2).astype(np.uint8) << axis
        chosen = np.full(_SAMPLES_ACROSS_NODE**3, -1, np.int32)
        chosen[cell] = np.arange(len(members))
        chosen = np.sort(chosen[chosen >= 0])
        nodes[key], octant[chosen] = members[chosen], 8
        for child in range(8):
            if (inside := octant == child).any():
                child_key = depth + 1, 2 * x + (child & 1), 2 * y + (child >> 1 & 1), 2 * z + (child >> 2)
                waiting.append((child_key, members[inside]))
    return dict(sorted(nodes.items()))


def _write_nodes(file: Any, description: Any, points: Array, nodes: dict[Key, Indices]) -> bytes:
    """Compress each node as one chunk, and return the hierarchy page that says where they lie."""
    start = file.tell()
    try:
        compressor = lazrs.ParLasZipCompressor(file, description)
        members, step = list(nodes.values()), BATCH // _LEAF_POINTS
        for first in range(0, len(members), step):
            progress.check()
            compressor.compress_chunks([points[node].tobytes() for node in members[first : first + step]])
        compressor.done()
    except RuntimeError as error:  # how lazrs passes on a failed write
        raise OSError(str(error)) from error
    file.seek(start)
    offset, page = start + 8, b""
    for key, (count, size) in zip(nodes, lazrs.read_chunk_table(file, description)):
        page += struct.pack("<4iQii", *key, offset, size, count)
        offset += size
    return page
