"""The parameter of every algorithm whose jobs may run on a cluster."""

from __future__ import annotations

from .values import Value


class SchedulerInput(Value):
    """The address of a Dask scheduler, or an empty string. `tiling.runner.run_jobs` takes either."""

    def __init__(self) -> None:
        help = (
            "An address such as tcp://host:8786, whose workers see the same folders under the same paths. "
            "If empty, the work runs here."
        )
        super().__init__("", "Dask scheduler", help, advanced=True)
