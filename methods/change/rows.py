"""Statistics of each row of a table with gaps. A row with no values gives NaN, and no warning."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.arrays import Array, Indices, Mask

Statistic = Callable[[Array], Any]


def ratio(top: Array, bottom: Array) -> Array:
    """`top / bottom`, and NaN where `bottom` is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def mean(values: Array) -> Array:
    return ratio(np.nansum(values, axis=-1), np.isfinite(values).sum(axis=-1))


def quantile(values: Array, share: float) -> Array:
    ordered = np.sort(values, axis=-1)
    place = share * np.maximum(np.count_nonzero(~np.isnan(values), axis=-1) - 1, 0)
    below, above = pick(ordered, np.floor(place).astype(int)), pick(ordered, np.ceil(place).astype(int))
    return below + (above - below) * (place % 1)


def median(values: Array) -> Array:
    return quantile(values, 0.5)


def spread(values: Array) -> Array:
    """The greatest value less the least, where there are at least two."""
    extent = np.fmax.reduce(values, axis=-1, initial=np.nan) - np.fmin.reduce(values, axis=-1, initial=np.nan)
    return np.where(np.isfinite(values).sum(axis=-1) > 1, extent, np.nan)


def pick(values: Array, column: Indices) -> Array:
    """One column of each row."""
    return np.take_along_axis(values, np.asarray(column)[..., None], axis=-1)[..., 0]


def first(flags: Mask) -> Indices:
    """The first column of each row that is true, or 0."""
    return flags.argmax(axis=-1)


def last(flags: Mask) -> Indices:
    """The last column of each row that is true, or the last of all."""
    return flags.shape[-1] - 1 - flags[..., ::-1].argmax(axis=-1)


def least(values: Array) -> Indices:
    """The column of each row's least value, or 0."""
    return np.where(np.isfinite(values), values, np.inf).argmin(axis=-1)


def packed(values: Array, seen: Mask) -> Array:
    """The `seen` values of each row moved to its front, in order, with NaN after them."""
    result = np.full(seen.shape, np.nan)
    result[np.arange(seen.shape[1]) < seen.sum(axis=1)[:, None]] = np.broadcast_to(values, seen.shape)[seen]
    return result
