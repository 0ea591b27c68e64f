"""Build dist/terramar-VERSION.zip, which QGIS installs with Plugins > Install from ZIP."""

from __future__ import annotations

import sys
import zipfile
from pathlib import Path

import tomllib

ROOT = Path(__file__).resolve().parents[1]
_FIXED_TIME = (2020, 1, 1, 0, 0, 0)  # so that the same tree gives the same file


def build(folder: Path) -> Path:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    names = [*settings["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"], "README.md", "docs"]
    files = [path for name in names for path in (ROOT / name, *sorted((ROOT / name).rglob("*"))) if path.is_file()]
    target = folder / f"terramar-{settings['project']['version']}.zip"
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(partial := target.with_suffix(".partial"), "w") as archive:
        for path in files:
            relative = path.relative_to(ROOT)
            if not any(part.startswith(".") or part == "__pycache__" for part in relative.parts):
                entry = zipfile.ZipInfo(f"terramar/{relative.as_posix()}", _FIXED_TIME)
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return partial.replace(target)


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))
