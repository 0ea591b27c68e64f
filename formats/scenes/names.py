"""The time that a file's name gives."""

from __future__ import annotations

import re
from datetime import datetime, timedelta, timezone

from ...core.errors import InputError
from ..dates import time_zone
from .overrides import Overrides

_YEAR = r"(19[4-9]\d|20\d\d)"
_CLOCK = r"(?:[-_T ]?([01]\d|2[0-3])[-_:.h]?([0-5]\d)(?:[-_:.m]?([0-5]\d))?)?"
_FORMS = (
    (rf"(?<!\d){_YEAR}[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\d){_CLOCK}(?!\d)", "%Y %m %d"),
    (rf"(?:(?<=L[CETO]\d{{7}})|(?<![0-9])){_YEAR}([0-3]\d\d)(?:T(\d\d)(\d\d)(\d\d))?(?!\d)", "%Y %j"),
    (rf"(?<!\d)(\d\d?)[-_ ]?([A-Za-z]{{3}})[-_ ]?{_YEAR}{_CLOCK}(?!\d)", "%d %b %Y"),
)
_EITHER_ORDER = rf"(?<!\d)\d\d[-_.]?\d\d[-_.]?{_YEAR}(?!\d)"
_PLACEHOLDERS = {
    "Y": r"\d{4}",
    "j": r"\d{3}",
    "b": "[A-Za-z]{3}",
    "B": "[A-Za-z]+",
    **dict.fromkeys("ymdHMS", r"\d\d?"),
}
NO_DATE = "Its name holds no date. Write one like 2022-01-31 in it, or say how it is written (DATE_FORMAT)."


def time_in(name: str, overrides: Overrides) -> datetime:
    """The first date in a name, with the time that follows it, in UTC.

    >>> for name in ("beach_2022-01-31", "S2A_20220131T101531_x", "LT52240631988227CUB02"):
    ...     print(time_in(name, Overrides()))
    2022-01-31 00:00:00+00:00
    2022-01-31 10:15:31+00:00
    1988-08-14 00:00:00+00:00
    """
    time, has_clock = _formatted(name, overrides.date_format) if overrides.date_format else _recognised(name)
    if not has_clock and not overrides.time_of_day:
        return time.replace(tzinfo=timezone.utc)
    if not has_clock:
        time += _clock(overrides.time_of_day.split(":"))
    return time.replace(tzinfo=time_zone(overrides.time_zone)).astimezone(timezone.utc)


def _recognised(name: str) -> tuple[datetime, bool]:
    for pattern, form in _FORMS:
        for found in re.finditer(pattern, name):
            day, clock = found.groups()[:-3], found.groups()[-3:]
            try:
                return datetime.strptime(" ".join(day), form) + _clock(clock), clock[0] is not None
            except ValueError:
                continue
    if re.search(_EITHER_ORDER, name):
        raise InputError("Its date may have the day or the month first. Say which (DATE_FORMAT), such as %d-%m-%Y.")
    raise InputError(NO_DATE)


def _formatted(name: str, form: str) -> tuple[datetime, bool]:
    pattern = re.sub(r"%(.)", lambda found: _PLACEHOLDERS.get(found[1], "%"), re.escape(form))
    for found in re.finditer(rf"(?<!\d)(?=({pattern}))", name):
        try:
            time = datetime.strptime(found[1], form)
        except (ValueError, re.error):
            continue
        if re.fullmatch(_YEAR, str(time.year)):
            return time, "%H" in form
    raise InputError(f"Its name holds no date of the form {form}.")


def _clock(parts: list[str] | tuple[str | None, ...]) -> timedelta:
    return timedelta(seconds=sum(int(part or 0) * unit for part, unit in zip(parts, (3600, 60, 1))))
