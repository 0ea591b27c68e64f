"""Safe writing: a file is written elsewhere and moved into place only when it is complete."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..core.errors import InputError, OutputError

# What describes an older file of the same name, and would be wrong for the new one.
_STALE_SUFFIXES = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_BESIDE_SHAPEFILE = (".prj", ".qpj", ".qix", ".cpg", ".sbn", ".sbx")

_held_back: ContextVar[list[tuple[Path, Path]] | None] = ContextVar("held_back", default=None)


@contextmanager
def staged(target: Path | str) -> Iterator[Path]:
    """Yield a path to write to. On success that file, and any written beside it, move to `target`'s folder."""
    target = Path(target).absolute()
    check_writable(target)
    folder = _staging_folder(target)
    try:
        try:
            folder.mkdir()
            yield folder / target.name
        except OSError as error:
            raise _cannot_write(target, error) from error
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    held_back = _held_back.get()
    if held_back is None:
        _publish(folder, target)
    else:
        held_back.append((folder, target))


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Hold back every file that is staged inside, until all of them are complete."""
    held_back: list[tuple[Path, Path]] = []
    token = _held_back.set(held_back)
    try:
        yield
        for folder, target in held_back:
            _publish(folder, target)
    finally:
        _held_back.reset(token)
        for folder, _ in held_back:
            shutil.rmtree(folder, ignore_errors=True)


def check_writable(target: Path) -> None:
    """Refuse, before any work is done, a file that could not be written."""
    if target.is_dir():
        raise OutputError(f"{target} is a folder: give the output a file name.")
    folder = _nearest_existing(target)
    if not folder.is_dir():
        raise OutputError(f"{target} cannot be written, because {folder} is not a folder: choose another place.")
    if not os.access(folder, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise OutputError(f"{target} cannot be written, because it or its folder is read-only: choose another place.")


def check_not_an_input(target: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that would replace an input, under whatever name or link."""
    if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
        raise InputError(f"The output {target} is also an input and would be overwritten: give it another name.")


def _nearest_existing(target: Path) -> Path:
    return next(folder for folder in target.absolute().parents if folder.exists())


def _staging_folder(target: Path) -> Path:
    """The system's temporary folder if it shares the target's disk: then even a killed run leaves nothing in sight."""
    beside, temporary = _nearest_existing(target), Path(tempfile.gettempdir())
    if beside.stat().st_dev == temporary.stat().st_dev:
        return temporary / f"terramar-{uuid.uuid4().hex}"
    folder = beside / f".{target.name}.{uuid.uuid5(uuid.NAMESPACE_URL, str(target)).hex[:8]}.partial"
    shutil.rmtree(folder, ignore_errors=True)  # left by a killed run
    return folder


def _publish(folder: Path, target: Path) -> None:
    stale = [target.with_name(target.name + suffix) for suffix in _STALE_SUFFIXES]
    if target.suffix.lower() == ".shp":
        stale += [target.with_suffix(suffix) for suffix in _STALE_BESIDE_SHAPEFILE]
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        for path in stale:
            path.unlink(missing_ok=True)
        for path in sorted(folder.iterdir(), key=lambda path: path.name == target.name):
            _move(path, target.with_name(path.name))
    except OSError as error:
        raise _cannot_write(target, error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    try:
        os.replace(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # two mounts of one disk
            raise
        copy = target.with_name(f".{target.name}.partial")
        try:
            os.replace(shutil.copyfile(source, copy), target)
        finally:
            copy.unlink(missing_ok=True)


def _cannot_write(target: Path, error: OSError) -> OutputError:
    return OutputError(
        f"{target} could not be written ({error.strerror or error}): "
        "check that the disk has room and that no other program holds the file."
    )
