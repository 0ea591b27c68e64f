"""LAS, LAZ and COPC files in, and LAS and LAZ out."""

from __future__ import annotations

import shutil
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError, TerramarError
from ...core.libraries import lazy, require
from .las_crs import read_crs, write_crs
from .source import BATCH, PointSource

laspy = lazy("laspy")

_SMALLEST_HEADER, _VLR_HEADER, _EVLR_HEADER = 227, 54, 60
_POINTWISE = b"\x01\x00"  # the compressor of LASzip 1.2, which has no chunks
_WAVEFORM_RECORD = 65535


def open_las(path: Path, crs: str = "") -> PointSource:
    """Open a file and check its header against its size. `crs` serves only if the file has none."""
    require("laspy")
    with _as_damaged(path):
        _check_record_counts(path)
        with laspy.open(path) as reader:
            header = reader.header
        backend = _backend(path, header)
    if not (np.isfinite([header.scales, header.offsets]).all() and header.scales.all()):
        raise _damaged(path, "its scale is zero or not a number")

    def read() -> Iterator[Array]:
        with _as_damaged(path):
            reader = laspy.open(path, laz_backend=backend, read_evlrs=False)
        with reader:
            for start in range(0, header.point_count, BATCH):
                with _as_damaged(path):
                    batch = reader.read_points(BATCH).array
                if len(batch) < min(BATCH, header.point_count - start):
                    raise _damaged(path, "it ends before its last point")
                yield batch

    own_crs, vertical_unit = read_crs(header)
    if crs and not own_crs:
        write_crs(header, crs)
    return PointSource(path.name, header, read, own_crs or crs, vertical_unit, path)


def count_points(path: Path) -> int:
    """The number of points that a file's header gives, which may be none."""
    with _as_damaged(path):
        _check_record_counts(path)
        with laspy.open(path, read_evlrs=False) as reader:
            return int(reader.header.point_count)


def write_las(path: Path, header: Any, records: Iterable[Any], original: Path | None) -> None:
    """Write records under a copy of their header. Waveforms stored in or beside `original` go with them."""
    if header.version.minor == 0:  # laspy writes no LAS 1.0, and 1.1 differs only in the names of two fields
        header.version = laspy.header.Version(1, 1)
    compress = path.suffix.lower() == ".laz"
    if compress:
        require("lazrs")
    waveforms = header.start_of_waveform_data_packet_record
    with path.open("w+b") as file:
        writer = laspy.LasWriter(file, header, compress, closefd=False, encoding_errors="ignore")
        for record in records:
            with _as_disk_error():
                writer.write_points(record)
        with _as_disk_error():
            if header.evlrs:
                writer.write_evlrs(header.evlrs)
            writer.close()
        if waveforms and original and header.global_encoding.waveform_data_packets_internal:
            _carry_waveforms(file, writer.header, original, waveforms)
    if original and header.global_encoding.waveform_data_packets_external and original.with_suffix(".wdp").exists():
        shutil.copyfile(original.with_suffix(".wdp"), path.with_suffix(".wdp"))


def _carry_waveforms(file: Any, header: Any, original: Path, start: int) -> None:
    """Point the header at the waveform record, first copying it if laspy did not (LAS 1.3)."""
    if header.version.minor >= 4:
        position = header.start_of_first_evlr
        for record in header.evlrs or []:
            if record.record_id == _WAVEFORM_RECORD:
                break
            position += _EVLR_HEADER + len(record.record_data_bytes())
    else:
        position = file.seek(0, 2)
        with original.open("rb") as source:
            source.seek(start)
            shutil.copyfileobj(source, file)
    file.seek(_SMALLEST_HEADER)
    file.write(struct.pack("<Q", position))


def _check_record_counts(path: Path) -> None:
    """laspy trusts the numbers of records, so absurd ones are refused before it loops over them."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(375)
        if len(head) < _SMALLEST_HEADER or head[:4] != b"LASF":
            raise ValueError("it has no LAS header")
        start, records = struct.unpack_from("<II", head, 96)
        if start > size or records * _VLR_HEADER > start:
            raise ValueError("it ends inside its header")
        position, extended = struct.unpack_from("<QI", head, 235) if head[25] >= 4 else (0, 0)
        for _ in range(extended):
            file.seek(min(position, size) + 20)
            position += _EVLR_HEADER + int.from_bytes(file.read(8), "little")
            if position > size:
                raise ValueError("it ends before its last record")


def _backend(path: Path, header: Any) -> Any:
    """The decompressor for this file, once it is clear that the file can hold the points that its header claims."""
    if not header.are_points_compressed:
        backend, room = None, (path.stat().st_size - header.offset_to_point_data) // header.point_format.size
    elif (description := header.vlrs.get("LasZipVlr")[0].record_data).startswith(_POINTWISE):
        require("laszip")  # lazrs panics on these
        return laspy.LazBackend.Laszip
    else:
        lazrs = require("lazrs")
        with path.open("rb") as file:
            file.seek(header.offset_to_point_data)
            _check_chunk_table(file, path.stat().st_size)
            chunks = lazrs.read_chunk_table(file, lazrs.LazVlr(description))
        backend, room = laspy.LazBackend.LazrsParallel, sum(count for count, _ in chunks)
        if sum(size for _, size in chunks) > path.stat().st_size:
            raise ValueError("its index lists more data than it holds")
    if room < header.point_count:
        raise ValueError(f"its header claims {header.point_count:,} points, and it has room for {room:,}")
    return backend


def _check_chunk_table(file: Any, size: int) -> None:
    """lazrs reserves memory for as many chunks as the table claims, and would end the process if that failed."""
    start = file.tell()
    (table,) = struct.unpack("<q", file.read(8))
    if table == -1:  # written as a stream: the last bytes say where the table is
        file.seek(-8, 2)
        (table,) = struct.unpack("<q", file.read(8))
    if not start < table <= size - 8:
        raise ValueError("it ends before its last point")
    file.seek(table + 4)
    if int.from_bytes(file.read(4), "little") > size:
        raise ValueError("its index lists more data than it holds")
    file.seek(start)


@contextmanager
def _as_damaged(path: Path) -> Iterator[None]:
    try:
        yield
    except (TerramarError, MemoryError, PermissionError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # lazrs panics
            raise
        raise _damaged(path, str(error)) from error


@contextmanager
def _as_disk_error() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # how lazrs passes on a failed write
        raise OSError(str(error)) from error


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(f"{path.name} is cut off or damaged ({reason}): copy or export it again.")
