"""Least-squares matching, which removes the periodic error that a correlation peak has between whole pixels."""

from __future__ import annotations

import math

import numpy as np

from ...core import progress
from ...core.arrays import Array, Image
from .filters import Blur, Movable

FINE, COARSE = 0.8, 2.5
"""Pixels. Detail finer than the first is aliased, which causes the periodic error; coarser than the second, it is
mostly a change of light or season."""
NEIGHBOURHOOD = 4.0
"""Pixels. The scale over which one image is taken to be a multiple of the other."""
LEAST_MISFIT = 0.05
"""No place counts as fitting better than this share of its variance, so that no single strong edge rules the result."""
BLOCK = 8
"""Pixels. Errors are taken as independent between blocks of this size."""
MOST_STEPS = 10
LONGEST_STEP, SETTLED = 0.5, 0.003
"""Pixels. A step shorter than the second, or than a fifth of the error, ends the fit."""


def refine(image: Image, reference: Image, shift: Array) -> tuple[Array, float]:
    """Improve a shift that is right to about a pixel. Returns it and its standard error along its worst direction.

    The shift is in rows and columns, and moves the image on to the reference. Each place is weighted by how well the
    two images agree there, so cloud, surf and changed fields drop out. The error is infinite if the fit does not
    settle.
    """
    movable = Movable(reference)
    for _ in range(MOST_STEPS):
        progress.check()
        moved = movable.moved(-shift)
        # A pixel that drops out stays out, or the fit could swing for ever about a whole-pixel shift.
        image = np.where(np.isnan(moved), np.nan, image)
        step, error = _newton_step(image, moved)
        length = float(np.hypot(*step))
        if not math.isfinite(error):
            break
        shift = shift + step * LONGEST_STEP / max(length, LONGEST_STEP)
        if length < max(SETTLED, min(error, 1.0) / 5):
            return shift, error
    return shift, math.inf


def _newton_step(image: Image, reference: Image) -> tuple[Array, float]:
    # Both images go through the very same filter, so its distortions beside no-data cancel.
    valid = np.isfinite(image) & np.isfinite(reference)
    fine, coarse, around = (Blur(valid, sigma) for sigma in (FINE, COARSE, NEIGHBOURHOOD))
    ours, theirs = (fine(values) - coarse(values) for values in (image, reference))
    variance = around(ours**2)
    if not variance[valid].any():
        return np.zeros(2), math.inf

    covariance = around(ours * theirs)
    gain = covariance / (around(theirs**2) + 1e-12)
    misfit = np.maximum(variance - gain * covariance, 0) + LEAST_MISFIT * (variance + variance[valid].mean() / 10)
    slopes = np.stack(np.gradient(theirs)) * np.where(valid, gain / misfit, 0)
    # Pairing one image's slopes with the other's keeps their noise out of the curvature.
    curvature = np.einsum("iyx,jyx->ij", slopes, np.stack(np.gradient(ours)), dtype=float)
    curvature = (curvature + curvature.T) / 2
    if np.linalg.eigvalsh(curvature)[0] <= 1e-9:
        return np.zeros(2), math.inf

    pulls = slopes * (ours - gain * theirs)
    for axis in (1, 2):
        pulls = np.add.reduceat(pulls, np.arange(0, pulls.shape[axis], BLOCK), axis, dtype=float)
    steps = np.linalg.solve(curvature, pulls.reshape(2, -1))
    return steps.sum(axis=1), float(np.sqrt(np.linalg.eigvalsh(steps @ steps.T)[-1]))
