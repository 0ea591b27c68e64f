"""A table that has been read: find its columns by what they are for, and take them as numbers or text."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import cached_property
from typing import Union

import numpy as np

from ...core import progress
from ...core.arrays import Array, Indices, Points
from ...core.errors import InputError
from ..dates import looks_like_time
from . import cells

Column = Union[list[str], Array]
SAMPLE_ROWS = 300
CELLS_AT_ONCE = 20_000
_EXAMPLES = {
    "x": "X, Easting or Este",
    "y": "Y, Northing or Norte",
    "z": "Z, Elevation or Cota",
    "time": "Date or Fecha",
    "level": "Tide, Level or Nivel",
    "label": "Class, Label or Clase",
}


class Table:
    """Columns are known by their position in `names`. Position 0 is a column, so test `find` against None."""

    def __init__(
        self,
        source: str,
        header: list[str],
        columns: Sequence[Column],
        lines: Indices,
        separator: str,
        titles: Sequence[str] = (),
    ) -> None:
        self.source, self.titles = source, titles
        self.has_header = bool(header)
        self.names = [name or f"column {at}" for at, name in enumerate(header or [""] * len(columns), 1)]
        self._columns, self._lines, self._separator = columns, lines, separator

    def __len__(self) -> int:
        return len(self._lines)

    def where(self, row: int) -> str:
        """The file and line of a row, for messages."""
        return f"{self.source}, line {self._lines[row]}"

    def find(self, role: str) -> int | None:
        """The column for a role of `cells.ROLES`, or with the name `role`. With no known names, position decides."""
        keys = [cells.key(name) for name in self.names]
        for wanted in cells.ROLES.get(role, cells.key(role)).split():
            found = [column for column, key in enumerate(keys) if key == wanted]
            if len(found) > 1 and len({self.names[column].lower() for column in found}) == 1:
                raise InputError(f"{self.source} has two columns named '{self.names[found[0]]}': rename or delete one.")
            if found:
                return found[0]
        if role in ("time", "clock", "level"):
            return self._tide_columns.get(role)
        return None if any(map(cells.is_known_name, self.names)) else self._point_columns.get(role)

    def require(self, role: str) -> int:
        """As `find`, but a missing column is an error."""
        column = self.find(role)
        if column is None:
            raise InputError(
                f"{self.source} has no column for {role}; its columns are {', '.join(self.names[:12])}. "
                f"Name one {_EXAMPLES.get(role, role)} in a header row."
            )
        return column

    def xy(self) -> Array:
        """The x and y columns, in the file's own units."""
        return np.column_stack([self.numbers(self.require(role)) for role in "xy"])

    def xyz(self) -> Points:
        """The x, y and z columns, in the file's own units."""
        return np.column_stack([self.numbers(self.require(role)) for role in "xyz"])

    def metres_per_unit(self, column: int, default: float = 1.0) -> float:
        """The length of the unit in a column's name, as in 'Level (cm)', else in a title, else `default`."""
        for word in cells.words(self.names[column])[1:]:
            if word in cells.METRES:
                return cells.METRES[word]
        stated = {unit for title in self.titles for unit in cells.height_units(title)}
        if len(stated) > 1:
            raise InputError(f"The titles of {self.source} name several units: put one in the header, like 'Z (ft)'.")
        return stated.pop() if stated else default

    def texts(self, column: int) -> list[str]:
        values = self._columns[column]
        return values if isinstance(values, list) else [f"{value:.15g}" for value in values]

    def is_numeric(self, column: int) -> bool:
        """Whether most of the first cells that are filled hold numbers."""
        filled = [cell for cell in self._sample(column) if not cells.is_missing(cell)]
        return 2 * sum(bool(cells.readings(cell)) for cell in filled) > len(filled)

    def numbers(self, column: int, allow_missing: bool = False) -> Array:
        """A column as floats. Blanks, NaN and spreadsheet errors are refused, or become NaN with `allow_missing`."""
        values = self._columns[column]
        if isinstance(values, list):
            values = _parsed(values, self._decimal_mark(column))
            for row in np.flatnonzero(~np.isfinite(values)):
                cell, values[row] = self._columns[column][row], np.nan
                if not (allow_missing and cells.is_missing(cell)):
                    raise InputError(f"{self.where(row)}, column '{self.names[column]}': {_complaint(cell)}")
        return values

    def _sample(self, column: int) -> list[str]:
        return [str(cell) for cell in self._columns[column][:SAMPLE_ROWS]]

    def _decimal_mark(self, column: int) -> str:
        """The mark that the column's cells prove, or else the table's; empty if it cannot be told."""
        marks = cells.decimal_marks(self._sample(column)) or cells.decimal_marks(
            cell for other in range(len(self.names)) for cell in self._sample(other)
        )
        if marks:
            return marks.pop() if len(marks) == 1 else ""
        # Only values like 1.234 or 1,234 are left. Coordinates and levels have three decimals far more often than
        # they have grouped thousands and no decimals.
        comma = next((cell for cell in self._sample(column) if "," in cell and cells.readings(cell)), None)
        if comma is None:
            return "."
        if self._separator == ",":
            return ""
        progress.warn(f"{self.source}: the comma in '{comma}' was taken as a decimal mark, not as thousands.")
        return ","

    @cached_property
    def _tide_columns(self) -> dict[str, int]:
        """The columns of dates and of times of day, and the only column of numbers besides a running row number."""
        numeric = [column for column in range(len(self.names)) if self.is_numeric(column)]
        dated = [c for c in range(len(self.names)) if c not in numeric and any(map(looks_like_time, self._sample(c)))]
        if len(numeric) == 2 and self._counts_rows(numeric[0]):
            del numeric[0]
        roles = dict(zip(("time", "clock"), sorted(dated, key=lambda column: ":" in self._sample(column)[0][:3])))
        return {**roles, "level": numeric[0]} if len(numeric) == 1 else roles

    @cached_property
    def _point_columns(self) -> dict[str, int]:
        """x, y, z and perhaps a label, in that order, after any column of point numbers."""
        numeric = [column for column in range(len(self.names)) if self.is_numeric(column)]
        if len(numeric) < 3:
            return {}
        if len(numeric) >= 6 and self._separator == "," and all(map(self._is_whole, numeric[:6])):
            self._refuse_split_decimals(numeric)
        roles = {}
        if len(numeric) > 3 and (self._counts_rows(numeric[0]) or self._names_points(numeric)):
            roles["name"] = numeric.pop(0)
        roles.update(zip("xyz", numeric))
        if len(numeric) == 4 and self._is_whole(numeric[3]) and np.nanmax(self.numbers(numeric[3], True)) < 256:
            roles["label"] = numeric[3]
        taken = ", ".join(f"{role} from {self.names[column]}" for role, column in roles.items())
        progress.note(f"{self.source} does not name its coordinates, so it was read by position: {taken}.")
        return roles

    def _is_whole(self, column: int) -> bool:
        return not np.any(self.numbers(column, allow_missing=True) % 1 > 0)

    def _counts_rows(self, column: int) -> bool:
        values = self.numbers(column, allow_missing=True)
        return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))

    def _names_points(self, numeric: list[int]) -> bool:
        """Whether the first column is distinct whole numbers and the three after it are measurements."""
        if not self._is_whole(numeric[0]) or any(map(self._is_whole, numeric[1:4:2])):
            return False
        return len(np.unique(self.numbers(numeric[0], allow_missing=True))) == len(self)

    def _refuse_split_decimals(self, numeric: list[int]) -> None:
        """Refuse 512743,62,5403547,5,…, whose third number is a northing and too large for a height."""
        if abs(self.numbers(numeric[2])[0]) > 10_000 > abs(self.numbers(numeric[1])[0]):
            row = ",".join(self._sample(column)[0] for column in numeric)
            raise InputError(
                f"{self.where(0)}: in '{row}' commas seem to mark both decimals and columns. "
                "Save the file with semicolons between columns."
            )


def _parsed(texts: list[str], mark: str) -> Array:
    """The cells as numbers with the decimal `mark`, and NaN where they are none. Plain ones take the quick way."""
    numbers = np.full(len(texts), np.nan)
    for start in range(0, len(texts), CELLS_AT_ONCE):
        progress.check()
        part = texts[start : start + CELLS_AT_ONCE]
        joined = "".join(part)
        if mark and "_" not in joined and (mark == "." or "." not in joined):
            with contextlib.suppress(ValueError):
                numbers[start : start + len(part)] = [float(cell.replace(mark, ".")) for cell in part]
                continue
        for row, found in enumerate(map(cells.readings, part), start):
            distinct = set(found.values())
            numbers[row] = distinct.pop() if len(distinct) == 1 else found.get(mark, np.nan)
    return numbers


def _complaint(cell: str) -> str:
    if cells.is_missing(cell):
        return f"the value is {repr(cell) if cell else 'missing'}. Fill it in or delete the row."
    if len(set(cells.readings(cell).values())) > 1:
        return f"'{cell}' is ambiguous: its mark may stand for decimals or thousands. Write numbers like 1234.5."
    return f"'{cell[:60]}' is not a number. Write it like -1234.5, or delete the row."
