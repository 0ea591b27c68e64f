"""The shift between two images, and whether to believe it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, Image
from ...core.settings import Settings, setting
from .correlation import phase_correlation
from .refinement import refine

MIN_PIXELS, MIN_SIDE = 200, 8
"""The least that two images must share."""
MAX_ERROR = 0.25
"""Pixels. A shift with a larger standard error is not worth applying."""
AGREEMENT = 1.0
"""Pixels. Windows whose shifts lie this near to the middle one agree with it."""


@dataclass(frozen=True)
class Registration(Settings):
    """What counts as a believable match."""

    max_shift: float | None = setting(
        None,
        "Largest shift",
        "A larger shift is refused. If empty, it is a third of the width or height of the area that is compared.",
        unit="m",
        low=0,
        high=100_000,
        advanced=True,
    )
    min_confidence: float = setting(
        0.35,
        "Least confidence",
        "A match is refused below this confidence: 0 means that another shift fits as well, 1 that no other fits.",
        low=0,
        high=1,
        advanced=True,
    )


@dataclass(frozen=True)
class Match:
    """The metres to add to an image's coordinates so that it lies on the reference."""

    dx: float = 0.0
    dy: float = 0.0
    error: float = math.inf
    """The standard error of the shift along its worst direction, in metres."""
    confidence: float = 0.0
    """From 0, when another shift fits as well, to 1."""
    doubt: str = ""
    """Why the shift should not be applied. Empty for a good match."""

    @property
    def shift(self) -> Array:
        return np.array([self.dx, self.dy])

    def then(self, other: Match) -> Match:
        """This good match followed by another, from its reference on to a further one."""
        error, confidence = math.hypot(self.error, other.error), min(self.confidence, other.confidence)
        return Match(self.dx + other.dx, self.dy + other.dy, error, confidence)


def register(image: Image, reference: Image, cell: float, settings: Registration | None = None) -> Match:
    """Match two north-up images on one grid of `cell` metres. NaN marks what must not be compared.

    Upsampled phase correlation (Almonacid Caballer 2014, chapter 3) finds the shift and least squares refines it.

    >>> ground = np.random.default_rng(0).random((300, 300))
    >>> def seen_from(column):
    ...     return ground[:256, column : column + 256].reshape(64, 4, 64, 4).mean(axis=(1, 3))
    >>> match = register(seen_from(5), seen_from(0), cell=4.0)
    >>> round(match.dx), round(match.dy), match.doubt
    (5, 0, '')
    """
    settings = settings or Registration()
    window = _shared_window(image, reference)
    if window is None:
        return Match(doubt="the images have too little clear ground in common")
    image, reference = _standardised(image[window]), _standardised(reference[window])
    limit = min(image.shape) / 3 if settings.max_shift is None else settings.max_shift / cell
    shift, confidence = phase_correlation(image, reference, min(limit, max(image.shape)))

    error, doubt = math.inf, ""
    if confidence < settings.min_confidence:
        doubt = f"no shift fits clearly better than the others (confidence {confidence:.2f})"
    else:
        shift, error = refine(image, reference, shift)
        if error > MAX_ERROR:
            doubt = "the ground has too little detail to fix the shift"
        elif np.hypot(*shift) > limit:
            doubt = f"the shift of {np.hypot(*shift) * cell:.0f} m is over the limit of {limit * cell:.0f} m"
    return Match(float(shift[1] * cell), float(-shift[0] * cell), error * cell, confidence, doubt)


def consensus(matches: Sequence[Match], cell: float) -> Match:
    """One shift from those of several windows of an image. Most of the good matches must agree."""
    good = [match for match in matches if not match.doubt]
    if not good:
        return max(matches, key=lambda match: match.confidence)
    shifts = np.array([match.shift for match in good])
    near = np.linalg.norm(shifts[:, None] - shifts, axis=2) <= AGREEMENT * cell
    agreeing = np.flatnonzero(near[near.sum(axis=1).argmax()])
    if len(agreeing) <= len(good) / 2:
        return replace(good[0], doubt="different parts of the image need different shifts")

    shifts, errors = shifts[agreeing], np.array([good[index].error for index in agreeing])
    # Real images are slightly warped, so windows scatter by more than their own errors.
    weights = 1 / (errors**2 + shifts.var(axis=0).max() + 1e-12)
    dx, dy = np.average(shifts, axis=0, weights=weights)
    confidence = np.mean([good[index].confidence for index in agreeing]) * len(agreeing) / len(good)
    return Match(float(dx), float(dy), float(weights.sum() ** -0.5), float(confidence))


def _shared_window(image: Image, reference: Image) -> tuple[slice, slice] | None:
    shared = np.isfinite(image) & np.isfinite(reference)
    if shared.sum() < MIN_PIXELS:
        return None
    rows, columns = np.flatnonzero(shared.any(axis=1)), np.flatnonzero(shared.any(axis=0))
    if min(len(rows), len(columns)) < MIN_SIDE:
        return None
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def _standardised(image: Image) -> Image:
    valid = np.isfinite(image)
    values = image[valid].astype(float)
    return np.where(valid, (image - values.mean()) / (values.std() or 1.0), np.nan).astype(np.float32)
