"""Safe writing: a file is written in the system's temporary folder, and moves into place only when it is complete."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ..core.errors import InputError, OutputError

# What describes an older file of the same name, and would be wrong for the new one.
_STALE_SUFFIXES = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_BESIDE_SHAPEFILE = (".prj", ".qpj", ".qix", ".cpg", ".sbn", ".sbx")
_OPEN_FILES = Path("/proc/self/fd")
_LARGEST_BLOCK = 2**16
"""Bytes that a disk gives to a file at a time."""


class _Batch(ExitStack):
    """Files that appear together. Leaving it clears away whatever has not been published."""

    def __init__(self) -> None:
        super().__init__()
        self.sources: dict[Path, Path] = {}
        """Where the file for each target waits."""


_held_back: ContextVar[_Batch | None] = ContextVar("held_back", default=None)


@contextmanager
def staged(target: Path | str) -> Iterator[Path]:
    """Yield a path to write to. On success that file, and any written beside it, move to `target`'s folder."""
    target = Path(target).absolute()
    check_writable(target)
    with _Batch() as alone:
        batch = _held_back.get() or alone
        with _writing(target, f"the temporary folder {tempfile.gettempdir()} has room"):
            folder = Path(tempfile.mkdtemp(prefix="terramar-"))
            batch.callback(shutil.rmtree, folder, ignore_errors=True)
            yield folder / target.name
            written = sorted(folder.iterdir(), key=lambda path: path.name == target.name)
            for path in written:
                _check_not_cut_off(path)
        batch.sources.update({target.with_name(path.name): path for path in written})
        _publish(alone)


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Hold back every file that is staged inside, until all of them are complete."""
    with _Batch() as batch:
        batch.callback(_held_back.reset, _held_back.set(batch))
        yield
        _publish(batch)


def check_writable(target: Path) -> None:
    """Refuse, before any work is done, a file that could not be written."""
    if target.is_dir():
        raise OutputError(f"{target} is a folder: give the output a file name.")
    folder = next(folder for folder in target.absolute().parents if folder.exists())
    if not folder.is_dir():
        raise OutputError(f"{target} cannot be written, because {folder} is not a folder: choose another place.")
    if not os.access(folder, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise OutputError(f"{target} cannot be written, because it or its folder is read-only: choose another place.")


def check_not_an_input(target: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that would replace an input, under whatever name or link."""
    if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
        raise InputError(f"The output {target} is also an input and would be overwritten: give it another name.")


def _check_not_cut_off(path: Path) -> None:
    """Several of GDAL's drivers overlook a write that fails. A file that ran out of room cannot grow any further."""
    size = path.stat().st_size
    with path.open("ab") as file:
        file.write(bytes(_LARGEST_BLOCK))
    os.truncate(path, size)


def _publish(batch: _Batch) -> None:
    """All files reach their disks before any replaces an old one, so that a full disk changes nothing."""
    arrivals = {}
    for target, source in batch.sources.items():
        with _writing(target, "the disk has room"):
            target.parent.mkdir(parents=True, exist_ok=True)
            arrivals[target] = _bring(source, target, batch)
    for target, arrival in arrivals.items():
        with _writing(target, "the disk has room and that no other program holds the file"):
            arrival().replace(target)
            for stale in _describing(target) - arrivals.keys():
                stale.unlink(missing_ok=True)


def _bring(source: Path, target: Path, cleanup: ExitStack) -> Callable[[], Path]:
    """Bring a file to its target's disk, out of sight. The function returned gives it a hidden name there.

    On Linux a copy from another disk has no name until then, so it vanishes with a process that is killed.
    """
    hidden = target.with_name(f".{target.name}.partial")
    hidden.unlink(missing_ok=True)  # left by a killed run
    cleanup.callback(hidden.unlink, missing_ok=True)
    with suppress(OSError):  # it lies on another disk
        source.replace(hidden)
        return lambda: hidden
    unnamed = _unnamed_file(target.parent)
    if unnamed is None:
        shutil.copyfile(source, hidden)
        return lambda: hidden
    cleanup.callback(os.close, unnamed)
    shutil.copyfile(source, _OPEN_FILES / str(unnamed))

    def name() -> Path:
        os.link(_OPEN_FILES / str(unnamed), hidden, src_dir_fd=unnamed)  # any descriptor makes Python follow the link
        return hidden

    return name


def _unnamed_file(folder: Path) -> int | None:
    """The descriptor of a new file without a name; None if the system or the disk has no such files."""
    if hasattr(os, "O_TMPFILE") and _OPEN_FILES.is_dir():
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None


def _describing(target: Path) -> set[Path]:
    paths = {target.with_name(target.name + suffix) for suffix in _STALE_SUFFIXES}
    if target.suffix.lower() == ".shp":
        paths |= {target.with_suffix(suffix) for suffix in _STALE_BESIDE_SHAPEFILE}
    return paths


@contextmanager
def _writing(target: Path, remedy: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{target} could not be written ({error.strerror or error}): check that {remedy}.") from error
