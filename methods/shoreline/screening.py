"""Telling shores from the other things that cross the threshold: shadow, dark land, breakers and the edges of cloud."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Array, Image, Mask
from ...core.libraries import lazy
from .chains import Chains
from .levels import Levels
from .profiles import NATIVE_WIDTH, across, past_a_rise, pixels_at, unit_of

ndimage = lazy("scipy.ndimage")

LANDWARD, SEAWARD = np.arange(-3.0, 0.5), np.arange(1.0, 9.0)
"""Where both sides of a contour are sampled, in units."""
WET = 0.16
"""True water comes at least this near to the scene's water level, as a share of the contrast with land."""
DRY = 0.7
"""True land reaches at least this share."""
ABRUPT = 0.42
"""A shore makes at least this share of its whole rise within two units."""
FAR_BANK = 0.4
"""A rise of this share, going seaward, is the land on the other side of the water."""
ALONGSHORE = 8
"""Vertices: the deviation of the running mean by which a stretch is judged."""
LAND_LIKE_FOAM = 0.3
"""Where foam leaks more than this into the main band, as in the near infrared, the thickest is as bright as land."""


def true_shores(image: Image, chains: Chains, levels: Levels, unit: float, nir: Image | None = None) -> Mask:
    """Which vertices of a contour, half a unit apart, have water on one side, land on the other and a step between."""
    positions = across(chains, np.concatenate([LANDWARD, SEAWARD]) * unit)
    values = levels.share(pixels_at(image, positions))
    land, sea = np.split(values, [len(LANDWARD)], axis=1)
    ashore = past_a_rise(sea, FAR_BANK)
    wet, dry = np.fmin.reduce(np.where(ashore, np.nan, sea), axis=1), np.fmax.reduce(land, axis=1)
    wet -= min(np.quantile(np.nan_to_num(wet), 0.25), 0)  # The least of several noisy pixels lies below their level.
    abrupt = np.fmax.reduce(values[:, :5] - values[:, 2:7], axis=1) / np.maximum(dry - wet, 0.1)
    if nir is not None:
        wet = _with_infrared(wet, np.where(ashore, np.nan, pixels_at(nir, positions[:, len(LANDWARD) :])), nir)

    def often(test: Mask, share: float) -> Mask:
        return (chains.total(test) > share * chains.sizes)[chains.owner]

    def nearby(test: Mask) -> Mask:
        return chains.average(test, ALONGSHORE) > 0.5

    # A chain must show true water and land somewhere. It may then follow a creek or a spit too thin to show them.
    whole = often(wet < WET, 0.2) & often(dry > DRY, 0.2)
    seen = np.isfinite(values[:, 2:5]).all(axis=1)
    false = nearby(wet > 1.5 * WET) | nearby(abrupt < ABRUPT)
    turning_off = (chains.average(false, ALONGSHORE) > 0) & (chains.average(wet > WET, 1) > 0.3)
    return whole & seen & ~false & ~turning_off


def _with_infrared(wet: Array, offshore: Array, nir: Image) -> Array:
    """Blend in the near infrared, in which mangrove and other plants that are dark in the main band are bright."""
    darkest = np.fmin.reduce(offshore, axis=1)
    water = darkest[(wet < WET) & np.isfinite(darkest)]
    if not len(water):
        return wet
    level, step = np.median(water), 1 + max(nir.shape) // 500
    contrast = np.nanquantile(nir[::step, ::step], 0.95) - level
    return np.fmax(wet, (wet + (darkest - level) / contrast) / 2) if contrast > 0 else wet


def without_foam(image: Image, chains: Chains, levels: Levels, width: float, bands: Mapping[str, Image]) -> Image:
    """The image less as much of a visible band as cancels its foam, or the image itself if it shows none.

    Foam is far whiter in visible light than land is. The difference is still linear in each cover's share of a pixel.
    """
    visible = next((bands[colour] for colour in ("blue", "green") if colour in bands), None)
    if visible is None:
        return image
    positions = across(chains, SEAWARD[2:] * unit_of(width), slice(None, None, max(1, len(chains) // 20_000)))
    if width > 1.5 * NATIVE_WIDTH:  # The main band was enlarged and the visible one is sharper.
        visible = _softened(visible, np.sqrt(width**2 - NATIVE_WIDTH**2) * 0.75)
    white, glow = pixels_at(visible, positions), pixels_at(image, positions)
    afloat = np.isfinite(white + glow) & ~np.logical_or.accumulate(levels.share(glow) > DRY, axis=1)
    if afloat.sum() < 100:
        return image
    calm = afloat & (white <= np.quantile(white[afloat], 0.3))
    clear = np.median(white[calm])
    white, glow = white - clear, glow - np.median(glow[calm])
    leak = _leak(white[afloat], glow[afloat], levels)
    if leak > LAND_LIKE_FOAM:
        afloat |= white > glow
        leak = _leak(white[afloat], glow[afloat], levels)
    if not leak:
        return image
    return (image - np.float32(leak) * np.nan_to_num(visible - np.float32(clear))).astype(np.float32, copy=False)


def _leak(white: Array, glow: Array, levels: Levels) -> float:
    """How much the main band rises for each rise of the visible one, on the whitest water. 0 if none is white."""
    foam = white > max(np.quantile(white, 0.9), 0.3 * levels.contrast)
    return float(np.clip(np.median(glow[foam] / white[foam]), 0, 1)) if foam.sum() >= 20 else 0.0


def _softened(image: Image, deviation: float) -> Image:
    known = np.isfinite(image)
    weight = ndimage.gaussian_filter(known.astype(np.float32), deviation)
    return ndimage.gaussian_filter(np.where(known, image, 0), deviation) / np.where(known, weight, np.nan)
