"""Names for the arrays that methods take and return, and telling a mask from an image."""

import numpy as np

Array = np.ndarray
Points = Array
"""(n, 3) float64: x, y and z in metres."""
Line = Array
"""(n, 2) float64: the x and y of a polyline's vertices."""
Mask = Array
"""Booleans."""
Indices = Array
"""Integers that index another array."""
Image = Array
"""(rows, columns) floats, with NaN where there is no data. Row 0 is the top."""
Bounds = tuple[float, float, float, float]
"""West, south, east, north."""


def is_mask(values: Array) -> bool:
    """Whether the values, NaN aside, are zeros and one positive number, such as 1 or 255."""
    zero, highest = values == 0, np.fmax.reduce(values, axis=None)
    return bool(highest > 0 and zero.any() and (zero | (values == highest) | np.isnan(values)).all())
