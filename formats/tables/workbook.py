"""The cells of an xlsx workbook as text.

GDAL's driver is not used: it misses common date formats, and drops the time of day from others.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ...core import progress
from ...core.errors import InputError
from .layout import Row

MAX_UNPACKED_BYTES = 2**30
MAX_ROWS, MAX_COLUMNS = 2**20, 1000
_BUILT_IN_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, LookupError, ValueError, OverflowError, RuntimeError)


def sheets(path: Path) -> Iterator[list[Row]]:
    """The rows of each visible sheet, in order. Cells formatted as dates or times come as ISO text."""
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(f"{path.name} unpacks to {unpacked >> 20:,} MiB, over the limit: save it as CSV.")
            workbook = _Workbook(archive)
            yield from map(workbook.rows, workbook.sheet_parts())
    except _DAMAGE as error:
        raise InputError(
            f"{path.name} is not a whole workbook in the xlsx format: save it again, or as CSV."
        ) from error


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._texts = [_text(item) for item in self._elements("xl/sharedStrings.xml", "si", optional=True)]
        from_1904 = any(
            each.get("date1904") in ("1", "true") for each in self._elements("xl/workbook.xml", "workbookPr")
        )
        self._day_zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        self._date_styles = self._find_date_styles()

    def sheet_parts(self) -> list[str]:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        return [
            "xl/" + targets[value].removeprefix("/xl/")
            for sheet in self._elements("xl/workbook.xml", "sheet")
            for name, value in sheet.items()
            if name.endswith("}id") and sheet.get("state", "visible") == "visible"
        ]

    def rows(self, part: str) -> list[Row]:
        """Empty rows are kept, so that messages give the numbers that the spreadsheet shows."""
        rows: list[Row] = []
        for element in self._elements(part, "row"):
            row: Row = []
            for cell in element.iterfind("{*}c"):
                column = _column_number(cell.get("r", "")) or len(row) + 1
                if column <= MAX_COLUMNS:
                    row += [""] * (column - 1 - len(row)) + [self._value(cell)]
            while row and not row[-1]:
                row.pop()
            rows += [[]] * (min(int(element.get("r", 0)), MAX_ROWS) - 1 - len(rows)) + [row]
        return rows

    def _value(self, cell: Any) -> str:
        kind, value = cell.get("t", "n"), (cell.findtext("{*}v") or "").strip()
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind("{*}is")))
        if kind == "s" and value:
            return self._texts[int(value)]
        if kind != "n" or not value:
            return value
        number = float(value)
        if int(cell.get("s", 0)) not in self._date_styles or not 0 <= number < 1e6:
            return f"{number:.15g}"
        moment = self._day_zero + timedelta(seconds=round(number * 86_400))
        return str(moment.time() if number < 1 else moment if number % 1 else moment.date())

    def _find_date_styles(self) -> set[int]:
        dated = set(_BUILT_IN_DATE_FORMATS)
        for custom in self._elements("xl/styles.xml", "numFmt", optional=True):
            if re.search("[dyhs]", re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", custom.get("formatCode", "").lower())):
                dated.add(int(custom.attrib["numFmtId"]))
        formats = [
            int(style.get("numFmtId", 0))
            for styles in self._elements("xl/styles.xml", "cellXfs", optional=True)
            for style in styles
        ]
        return {style for style, number_format in enumerate(formats) if number_format in dated}

    def _elements(self, part: str, tag: str, optional: bool = False) -> Iterator[Any]:
        """Each is emptied once it has been seen, so that a long sheet takes little memory."""
        if optional and part not in self._archive.namelist():
            return
        with self._archive.open(part) as file:
            if b"<!DOCTYPE" in file.read(4096).replace(b"\0", b""):  # No workbook declares entities.
                raise ValueError(part)
            file.seek(0)
            for _, element in ElementTree.iterparse(file):  # nosec B314: refused above
                if element.tag.rpartition("}")[2] == tag:
                    progress.check()
                    yield element
                    element.clear()


def _text(item: Any) -> str:
    """Plain or formatted text, without phonetic guides."""
    return "".join(run.text or "" for run in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))).strip()


def _column_number(reference: str) -> int:
    """From 1 for A1; 0 for no reference."""
    return sum(
        26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(reference.rstrip("0123456789")[:3]))
    )
