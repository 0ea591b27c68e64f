"""What benchmarks share: Markdown tables, and the time and memory of whole programs."""

import os
import subprocess
import tempfile
import time
from typing import NamedTuple

from support import DATA, ROOT

__all__ = ["DATA", "Cost", "cost_in_qgis", "cost_of", "table"]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gibibytes: float


def table(header, rows, decimals=2):
    """A Markdown table. Floats are rounded; None is a dash."""

    def cell(value):
        return "–" if value is None else f"{value:.{decimals}f}" if isinstance(value, float) else str(value)

    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines) + "\n"


def cost_of(*command):
    """Run a program, and return its wall time, its processor time and its peak memory."""
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read().decode(errors="replace"))
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20)


def cost_in_qgis(name, *, before=(), **parameters):
    """The cost of an algorithm, file to file, through `qgis_process`. `before` is a wrapper such as taskset."""
    arguments = [f"{key}={value}" for key, value in parameters.items()]
    return cost_of(*before, ROOT / "scripts" / "qgis-process", "run", f"terramar:{name}", "--", *arguments)
