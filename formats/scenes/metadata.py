"""Metadata in ODL text, XML or JSON, flattened to names and values."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from datetime import datetime, timezone
from typing import Any
from xml.parsers import expat

from ...core.errors import InputError

_ODL_LINE = re.compile(r"^[ \t]*(\w+)[ \t]*=(.*)$", re.MULTILINE)
_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)")


class Metadata:
    """The leaves of a metadata file. A name that occurs twice keeps its first value, unless its group is given.

    An XML element with a `band_id` has that appended to its name, as in RADIO_ADD_OFFSET_11.

    >>> odl = b'GROUP = A\\n GAIN = 2\\nEND_GROUP = A\\nGROUP = B\\n GAIN = "3"\\nEND_GROUP = B'
    >>> Metadata(odl).number("GAIN"), Metadata(odl).number("B/GAIN")
    (2.0, 3.0)
    """

    def __init__(self, data: bytes) -> None:
        self._values: dict[str, str] = {}
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace").strip()
        try:
            leaves = _xml(text) if text[:1] == "<" else _json("", json.loads(text)) if text[:1] == "{" else _odl(text)
            for group, name, value in leaves:
                self._values.setdefault(name, value)
                self._values.setdefault(f"{group}/{name}", value)
        except (ValueError, RecursionError, expat.ExpatError) as error:
            raise InputError(f"The metadata is damaged or cut off ({error}).") from error

    def get(self, *names: str) -> str:
        """The value of the first of these names that is there, or an empty string."""
        return next((self._values[name] for name in names if self._values.get(name)), "")

    def text(self, *names: str) -> str:
        """As `get`, but the value must be there."""
        if not self.get(*names):
            raise InputError(f"The metadata has no {names[0]}.")
        return self.get(*names)

    def number(self, *names: str) -> float:
        text = self.text(*names)
        try:
            if math.isfinite(float(text)):
                return float(text)
        except ValueError:
            pass
        raise InputError(f"The metadata's {names[0]} is not a number.")


def utc_time(text: str) -> datetime:
    """A time as these products write it, to the second."""
    found = _TIME.match(text)
    try:
        year, month, day, hour, minute, second = map(int, found.groups() if found else ())
        return datetime(year, month, day, hour, minute, min(second, 59), tzinfo=timezone.utc)
    except ValueError as error:
        raise InputError(f"The metadata's time, {text[:40]}, is not a date and time.") from error


def _odl(text: str) -> Iterator[tuple[str, str, str]]:
    group = ""
    for name, value in _ODL_LINE.findall(text):
        if name == "GROUP":
            group = value.strip()[:100]
        else:
            yield group, name, value.strip().strip('"')


def _json(group: str, members: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    for name, value in members.items():
        if isinstance(value, dict):
            yield from _json(name[:100], value)
        else:
            yield group, name, str(value)


def _xml(text: str) -> list[tuple[str, str, str]]:
    leaves, open_names = [], [""]
    pieces: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        open_names.append((f"{name}_{attributes['band_id']}" if "band_id" in attributes else name)[:100])
        pieces.clear()

    def end(_: str) -> None:
        name = open_names.pop()
        leaves.append((open_names[-1], name, "".join(pieces).strip()))
        pieces.clear()

    def refuse(*_: Any) -> None:
        # Entities can only be declared in a document type, and no product has one.
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = pieces.append, refuse
    parser.Parse(text, True)
    return leaves
