"""Record the interface that a release promises to keep, in tests/frame/promised.json."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


def interface(algorithm: Any) -> dict[str, Any]:
    """What scripts and models rely on: each parameter's type or choices, and the outputs."""
    parameters = {p.name(): p.options() if p.type() == "enum" else p.type() for p in algorithm.parameterDefinitions()}
    return {"parameters": parameters, "outputs": sorted(output.name() for output in algorithm.outputDefinitions())}


if __name__ == "__main__":
    sys.path.append(str(ROOT / "tests"))
    from support import start_qgis

    algorithms = sorted(start_qgis()[1].provider.algorithms(), key=lambda algorithm: algorithm.name())
    lines = [f"{json.dumps(a.name())}: {json.dumps(interface(a), ensure_ascii=False)}" for a in algorithms]
    (ROOT / "tests" / "frame" / "promised.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
