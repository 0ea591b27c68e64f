"""What benchmarks share: Markdown tables, and the time and memory of whole programs."""

import subprocess
import sys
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


# A child starts with its parent's peak memory, so a small Python in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20)
sys.exit(status)
"""


def cost_of(*command):
    """Run a program, and return its wall time, its processor time and its peak memory."""
    done = subprocess.run([sys.executable, "-Sc", _MEASURE, *map(str, command)], capture_output=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr.decode(errors="replace"))
    return Cost(*map(float, done.stdout.split()))


def cost_in_qgis(name, *, before=(), **parameters):
    """The cost of an algorithm, file to file, through `qgis_process`. `before` is a wrapper such as taskset."""
    arguments = [f"{key}={value}" for key, value in parameters.items()]
    return cost_of(*before, ROOT / "scripts" / "qgis-process", "run", f"terramar:{name}", "--", *arguments)
