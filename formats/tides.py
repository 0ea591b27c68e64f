"""Tide tables: water levels in metres against times in UTC."""

from __future__ import annotations

import os
import re

import numpy as np

from ..core import progress
from ..core.arrays import Array
from ..core.errors import InputError
from .dates import DateOrder, has_clock, parse_dates
from .tables import Table, read_table

MAX_LEVEL = 20.0
"""No tide lies further than this many metres from its datum."""
SAME_LEVEL = 0.05
GAP_CODES = (-32767, -99999, -9999, -999.9, -999, -99.99, -99.9, -99, 9999, 99999)
"""What tide gauges write where they have no reading."""
_UNITS = {1.0: "metres", 0.3048: "feet", 0.01: "centimetres", 0.001: "millimetres"}
_ZONE_LABEL = r"time ?zone|zona horaria|huso horario"
_TIMES_IN = r"(?:time|hora)s?(?: are)?(?: \w+)? [ie]n\b|times(?: are|:)(?= utc| gmt| local)"
_ABOUT_TIMES = rf"(?i)\b(?:(?P<label>{_ZONE_LABEL})|{_TIMES_IN})(?P<rest>.*)"
_EXACT_ZONE = (
    r"(?i:utc|gmt) ?[+-] ?\d+(?:[:.]\d+)?|^[+-]\d[\d:]*"
    r"|(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)/[\w/-]+"
)
_ZONE_LETTERS = r"(?i)(?<![a-z])(?:utc|gmt|[cwe]es?t|a(?:e[sd]|ws)t|nz[sd]t|[emp][sd]t)(?![a-z])"
_LOCAL = r"(?i)(?<![a-z])(?:local|lst|ldt)(?![a-z])"


def read_tides(
    path: str | os.PathLike[str], zone: str = "", order: DateOrder = DateOrder.AUTOMATIC
) -> tuple[Array, Array]:
    """The times, ascending and distinct, and their levels. Rows with no level are left out.

    A time with no offset of its own is in `zone`, else in the zone that its column or a title names, else in UTC.
    """
    table = read_table(path)
    texts, name = _time_texts(table)
    zone = zone or _stated_zone(table, name)
    if not (zone or re.search(r"\d ?([+-]\d\d:?\d\d|[A-Z]{3,4}|Z)$", texts[0])):
        progress.note(f"{table.source} names no time zone, so its times were taken as UTC. TIME_ZONE sets another.")
    times = parse_dates(texts, order, zone or "UTC", table.where)
    column = table.require("level")
    levels = _levels(table, column)
    progress.note(
        f"{table.source}: the levels are those of '{table.names[column]}', in {_UNITS[table.metres_per_unit(column)]}, "
        f"and the times those of '{name}'{f', in {zone}' if zone else ''}."
    )
    rows = np.flatnonzero(~np.isnat(times) & np.isfinite(levels))
    if len(rows) < len(table):
        progress.warn(f"{table.source}: {len(table) - len(rows):,} rows have no time or no level and were left out.")
    if not len(rows):
        raise InputError(
            f"{table.source} has no row with both a time and a level in '{table.names[column]}': "
            "check that it is a tide table, or delete that column if another holds the levels."
        )
    rows = rows[np.argsort(times[rows], kind="stable")]
    repeated = times[rows[1:]] == times[rows[:-1]]
    clashing = rows[1:][repeated & (np.abs(np.diff(levels[rows])) > SAME_LEVEL)]
    if len(clashing):
        row = clashing[0]
        raise InputError(
            f"{table.where(row)}: '{texts[row]}' comes twice with different levels. Keep one station, give each row "
            "its time of day, and if the clocks change give the time zone by name (TIME_ZONE)."
        )
    rows = rows[np.concatenate([[True], ~repeated])]
    return times[rows], levels[rows]


def _stated_zone(table: Table, header: str) -> str:
    """The zone in the header of the times, or else in a title such as 'Time zone: UTC+10'. Empty if there is none."""
    titles = filter(None, (re.search(_ABOUT_TIMES, re.sub("[−–]", "-", title)) for title in table.titles))
    for text, is_zone in [(header, False), *((title["rest"].strip(" :="), title["label"]) for title in titles)]:
        if exact := re.search(_EXACT_ZONE, text):
            return exact[0].replace(" ", "")
        if re.search(_LOCAL, text):
            raise InputError(f"{table.source} is in local time ('{text}'): give its time zone (TIME_ZONE).")
        letters = {name.upper() for name in re.findall(_ZONE_LETTERS, text)}
        if len(letters) == 1 or letters == {"UTC", "GMT"}:
            return max(letters)
        if letters or (is_zone and text):
            raise InputError(f"The time zone of {table.source} is unclear ('{text}'): give it as TIME_ZONE.")
    return ""


def _time_texts(table: Table) -> tuple[list[str], str]:
    """Each row's date and time as one text, and the name of the columns that they came from."""
    parts = [table.find(role) for role in ("year", "month", "day")]
    if all(part is not None for part in parts):
        columns = [part for part in parts if part is not None]
        texts = ["-".join(row) for row in zip(*map(table.texts, columns))]
    else:
        columns = [table.require("time")]
        texts = table.texts(columns[0])
    clock, minute = table.find("clock"), table.find("minute")
    if clock is not None and clock not in columns and not any(map(has_clock, texts[:100])):
        minutes = [""] * len(table) if minute is None else [f":{text:0>2}" for text in table.texts(minute)]
        texts = [day and f"{day} {hour}{rest}" for day, hour, rest in zip(texts, table.texts(clock), minutes)]
        columns.append(clock)
    return texts, " ".join(table.names[column] for column in columns)


def _levels(table: Table, column: int) -> Array:
    """In metres, with NaN for gaps."""
    written = table.numbers(column, allow_missing=True)
    levels = written * table.metres_per_unit(column)
    # In centimetres or millimetres a small code such as -99 is also a real level.
    levels[np.isin(written, GAP_CODES) & ((np.abs(levels) > MAX_LEVEL) | (np.abs(written) >= 9999))] = np.nan
    if (np.abs(levels) > MAX_LEVEL).any():
        row = int(np.argmax(np.abs(levels) > MAX_LEVEL))
        raise InputError(
            f"{table.where(row)}: a level of {levels[row]:g} m is not a tide. If the unit is not metres, name it in "
            "the header, like 'Level (cm)'; if the value marks a gap, leave the cell blank."
        )
    return levels
