"""CSV files in which text stays text."""

from __future__ import annotations

import csv
import os
from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

from ...core import progress
from ..features import plain_values
from ..staging import staged
from .cells import readings

ROWS_AT_ONCE = 50_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_table(
    path: str | os.PathLike[str], columns: Mapping[str, Any], more: Iterable[Mapping[str, Any]] = ()
) -> None:
    """Write columns of equal length as UTF-8 CSV. `more` are further batches of the same columns.

    Nulls are blank and times are ISO in UTC. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    with staged(Path(path)) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, columns))
        for batch in chain([columns], more):
            for start in range(0, len(next(iter(batch.values()), ())), ROWS_AT_ONCE):
                progress.check()
                writer.writerows(zip(*(_cells(column[start : start + ROWS_AT_ONCE]) for column in batch.values())))


def _cells(column: Any) -> list[Any]:
    kind, values = plain_values(column)
    if kind is float:  # 15 digits keep all that was measured and drop binary noise.
        return [None if value is None else f"{value:.15g}" for value in values]
    if kind is datetime:
        return [value and f"{value.isoformat()}Z" for value in values]
    if kind is bool:
        return [None if value is None else int(value) for value in values]
    return [value and _inert(value) for value in values] if kind is str else values


def _inert(text: str) -> str:
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) and not readings(text) else text
