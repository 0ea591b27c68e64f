"""A layer of shorelines against a layer of reference lines, group by group."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices, Line
from ...core.errors import InputError
from ...formats.dates import parse_dates
from ...formats.features import Features, plain_values
from ...methods.accuracy.shoreline import Comparison, Offsets, Samples, Sea, measure_offsets

_SHORTEST_DAY = len("20220104")
"""Shorter text is at most a year or a month, and stays as it is."""


def compare(
    shore: Features, reference: Features, field: str | None, settings: Comparison
) -> tuple[Array, Array, Offsets]:
    """Places on the shore, each one's value of `field`, and their offsets. Both layers are in one CRS in metres.

    If the reference has that field too, each place is measured to the features of its own value.
    """
    samples = _samples(shore, settings.spacing)
    if settings.sea_side is Sea.AS_MEASURED and not samples.seaward.any():
        progress.warn(
            f"{shore.name} does not say where the sea is, so it is taken to be on the right of {reference.name}. "
            "If that is wrong, so is the sign of the bias: set SEA_SIDE."
        )
    group = _groups(shore, field)[samples.source]
    shared = next((name for name in reference.columns if field and name.lower() == field.lower()), None)
    lines, feature = _lines(reference)
    ours, theirs = group if shared else np.full(len(group), ""), _groups(reference, shared)[feature]
    offsets = Offsets(np.full(len(group), np.nan), np.zeros(len(group), bool), np.full(len(group), np.nan))
    for value in progress.track(np.intersect1d(ours, theirs)):
        own, their_lines = ours == value, [lines[line] for line in np.flatnonzero(theirs == value)]
        for column, part in zip(offsets, measure_offsets(samples.xy[own], samples.seaward[own], their_lines, settings)):
            column[own] = part
    return samples.xy, group, offsets


def _lines(features: Features) -> tuple[list[Line], Indices]:
    """Every line or ring, and the feature that each belongs to."""
    parts = [Features(features.kind, [geometry]).parts() for geometry in features.geometries]
    return [line for lines in parts for line in lines], np.repeat(np.arange(len(parts)), list(map(len, parts)))


def _samples(features: Features, spacing: float) -> Samples:
    """Places on the features, whose `source` is the feature's number. A point may have the bearing of the sea."""
    if features.kind != "point":
        lines, feature = _lines(features)
        samples = Samples.along(lines, spacing)
        return samples._replace(source=feature[samples.source])
    kind, bearings = plain_values(features.columns.get("seaward", [None] * len(features)))
    bearing = np.radians(np.array(bearings if kind in (int, float) else [None] * len(features), float))
    seaward = np.nan_to_num(np.column_stack([np.sin(bearing), np.cos(bearing)]))
    return Samples(features.vertices()[:, :2], seaward, np.arange(len(features)))


def _groups(features: Features, field: str | None) -> Array:
    """Each feature's value of the field as text. Dates and times, however they are written, become their day."""
    values = plain_values(features.columns[field])[1] if field else [""] * len(features)
    texts, which = np.unique([str(value) for value in values], return_inverse=True)
    with suppress(InputError):
        days = parse_dates(texts.tolist()).astype("datetime64[D]").astype(str)
        texts = np.where(np.char.str_len(texts) >= _SHORTEST_DAY, days, texts)
    return texts[which]
