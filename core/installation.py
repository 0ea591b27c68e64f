"""Installing the optional libraries into a private folder, without disturbing those that QGIS brings."""

from __future__ import annotations

import importlib
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from .errors import MissingLibraryError
from .libraries import require
from .programs import run_program

LIDAR = {"laspy": "laspy>=2.5,<3", "lazrs": "lazrs>=0.6", "laszip": "laszip>=0.2", "numba": "numba>=0.56"}
FOREST = {"sklearn": "scikit-learn>=1.2"}
CLUSTER = {"distributed": "dask[distributed]>=2023.1"}
"""Each maps a module to what pip is asked for."""

_HELD = ("numpy", "scipy")


def private_folder(profile: Path) -> Path:
    """Where libraries go in a QGIS profile. Each Python and numpy has its own, since an upgrade of QGIS may change
    both, and compiled libraries would then no longer load."""
    numpy = ".".join(require("numpy").__version__.split(".")[:2])
    return profile / "python" / "terramar-libraries" / f"{sys.implementation.cache_tag}-numpy-{numpy}"


def use(folder: Path) -> None:
    """Let Python find the folder's libraries, after all of QGIS's own."""
    if folder.is_dir() and str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()


def install(requirements: Iterable[str], folder: Path) -> None:
    """Have pip fetch versions that suit the numpy and scipy in use, and keep all but its copies of those two."""
    python = find_interpreter()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        held, fetched = Path(scratch) / "held.txt", Path(scratch) / "fetched"
        held.write_text("".join(f"{name}=={require(name).__version__}\n" for name in _HELD))
        options = ["--only-binary", ":all:", "--no-input", "--disable-pip-version-check", "--no-warn-conflicts"]
        command = [str(python), "-m", "pip", "install", *options, "--target", str(fetched), "--constraint", str(held)]
        status, output = run_program([*command, *requirements])
        if status:
            raise MissingLibraryError(_explain(python, output))
        folder.mkdir(exist_ok=True)
        for entry in fetched.iterdir():
            if not entry.name.lower().startswith(_HELD) and not (folder / entry.name).exists():
                entry.rename(folder / entry.name)
    use(folder)


def find_interpreter() -> Path:
    """The program of the running Python. Inside QGIS on Windows and macOS, `sys.executable` is QGIS itself."""
    for candidate in _candidates():
        if candidate.is_file() and candidate.name.lower().startswith("python"):
            status, output = run_program([candidate, "-c", "import sys; print(sys.implementation.cache_tag)"])
            if status == 0 and sys.implementation.cache_tag in output.split():
                return candidate
    raise MissingLibraryError(
        "QGIS's Python program was not found. In a terminal where it is on the path (the OSGeo4W Shell on Windows), "
        f"run: python -m pip install --user {' '.join(LIDAR)} numpy=={require('numpy').__version__}"
    )


def _candidates() -> Iterator[Path]:
    program, versioned = Path(sys.executable), f"python{sysconfig.get_python_version()}"
    yield program
    prefix = Path(sys.exec_prefix)
    # Windows keeps Python at its prefix; macOS, in the application bundle beside QGIS.
    for folder in (prefix, prefix / "bin", program.parent, program.parent / "bin"):
        yield from (folder / name for name in ("python.exe", "python", "python3", versioned))
    yield from (Path(found) for name in (versioned, "python3") if (found := shutil.which(name)))


def _explain(python: Path, output: str) -> str:
    if "No module named pip" in output:
        return f"{python} has no pip: install it (on Debian and Ubuntu, 'apt install python3-pip') and run this again."
    lines = output.strip().splitlines() or ["no message"]
    reason = next((line for line in lines if line.startswith("ERROR")), lines[-1])
    return f"pip could not install the libraries ({reason}): check the connection and any proxy, and run this again."
