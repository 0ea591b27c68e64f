"""Wider cells for very sparse clouds, so that a filter's time follows the points and not the area."""

from __future__ import annotations

from ...core.arrays import Points
from ...core.progress import note
from ..spatial.density import mean_spacing

WIDE_CELLS = (2.0, 4.0, 8.0, 16.0, 32.0)
"""Metres. They are few, so that the chunks of a survey mostly agree."""
CELLS_APART = 4


def cell_for(xyz: Points, cell: float) -> float:
    """`cell`, or the widest of `WIDE_CELLS` that still leaves the points `CELLS_APART` on average.

    >>> import numpy as np
    >>> xyz = np.random.default_rng(0).uniform(0, 100, (2500, 3))
    >>> cell_for(xyz, 0.5), cell_for(10 * xyz, 0.5)
    (0.5, 4.0)
    """
    spacing = mean_spacing(xyz)
    widest = max((wide for wide in WIDE_CELLS if cell < wide <= spacing / CELLS_APART), default=cell)
    if widest > cell:
        note(f"The points lie very far apart, so cells of {widest:g} m are used.")
    return widest
