"""The dates and uncertainties of a layer of shorelines."""

from __future__ import annotations

from datetime import date
from typing import Any

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices, Line
from ...core.errors import InputError
from ...methods.change.positions import Shorelines
from ..dates import DateOrder, has_clock, looks_like_time, parse_dates
from ..features import Features
from .fields import field_numbers, usual_field


def date_field(layer: Features) -> str | None:
    """The field that is named like a date, else the first that holds dates."""
    typed = (name for name, values in layer.columns.items() if any(isinstance(value, date) for value in values))
    return usual_field(layer, "date") or next(typed, None)


def is_oriented(layer: Features) -> bool:
    """Whether every line has the fields of Terramar's own, and so the water on its right."""
    uncertain = "uncertainty" in layer.columns or "uncertaint" in layer.columns  # a shapefile keeps ten letters
    return uncertain and None not in layer.columns.get("threshold", [None])


def date_values(layer: Features, field: str | None, clock_field: str | None = None) -> list[Any]:
    """Each feature's date as written, joined to its time of day if that has a field of its own."""
    field = field or date_field(layer)
    if field is None:
        fields = ", ".join(layer.columns) or "none"
        raise InputError(f"{layer.name} has no field that looks like a date (it has {fields}): set DATE_FIELD.")
    values = list(layer.columns[field])
    if clock_field is None and (usual := usual_field(layer, "clock")) not in (None, field):
        clocks = [str(value) for value in layer.columns[usual] if value]
        clock_field = usual if all(":" in text[:3] and looks_like_time(text) for text in clocks) else None
    if clock_field is None:
        return values
    return [
        f"{int(day) if isinstance(day, float) else day} {clock}" if day and clock and not has_clock(day) else day
        for day, clock in zip(values, layer.columns[clock_field])
    ]


def feature_times(layer: Features, values: list[Any], order: DateOrder) -> Array:
    """The `date_values` in UTC. Blanks are NaT, and are reported."""
    times = parse_dates(values, order, where=lambda row: f"{layer.name}, feature {row + 1}")
    undated = int(np.isnat(times).sum())
    if undated == len(times):
        raise InputError(f"No feature of {layer.name} has a date: choose another DATE_FIELD.")
    if undated:
        progress.warn(f"{undated:,} features of {layer.name} have no date and were left out.")
    return times


def dsas_dates(times: Array) -> list[str]:
    """Times as DSAS reads them, such as 01/13/2022 02:18:00 PM, in any locale."""
    return [f"{time:%m/%d/%Y %I:%M:%S} {'AM' if time.hour < 12 else 'PM'}" for time in times.tolist()]


def uncertainties(layer: Features, field: str | None, default: float) -> Array:
    """Each feature's uncertainty in metres, and `default` where it has none above zero."""
    if field is None and (field := usual_field(layer, "uncertainty")):
        progress.note(f"Uncertainties are taken from the field {field}, in metres.")
    if field is None:
        progress.note(f"The shorelines have no uncertainty field, so each has {default:g} m and WLR equals LRR.")
        return np.full(len(layer), default)
    values = field_numbers(layer, field)
    usable = np.isfinite(values) & (values > 0)
    if not usable.all():
        progress.warn(f"{np.sum(~usable):,} features have no {field} above zero, and were given {default:g} m.")
    return np.where(usable, values, default)


def parts_of(layer: Features) -> tuple[list[Line], Indices]:
    """Every part that is a line, and the feature that each belongs to."""
    found = [
        (part, row)
        for row, parts in enumerate(layer.geometries)
        for part in parts
        if len(part) > 1 and np.isfinite(part).all() and (part != part[0]).any()
    ]
    if not found:
        raise InputError(f"{layer.name} has no line of any length: choose another layer.")
    return [part for part, _ in found], np.array([row for _, row in found])


def dated_lines(layer: Features, times: Array, uncertainty: Array) -> Shorelines:
    """The parts of the features that have a date."""
    lines, feature = parts_of(layer)
    kept = np.flatnonzero(~np.isnat(times[feature]))
    rows = feature[kept]
    return Shorelines([lines[index] for index in kept], times[rows], uncertainty[rows], is_oriented(layer))
