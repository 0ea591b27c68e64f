"""What the text of one cell means: a number, a missing value or a column's name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from ..dates import looks_like_time

ROLES = {
    "x": "x easting eastings east este e xcoord coordx coordenadax xutm utmx utme pointx posx abscisa "
    "longitude longitud lon long lng",
    "y": "y northing northings north norte n ycoord coordy coordenaday yutm utmy utmn pointy posy ordenada "
    "latitude latitud lat",
    "z": "z elevation elevacion cota elev altitude altitud height altura alt h zcoord coordz coordenadaz pointz posz "
    "orthoheight orthometricheight cotaortometrica alturaortometrica rl level nivel",
    "label": "classification clasificacion class clase label etiqueta gt groundtruth scalarclassification",
    "name": "name nombre id point punto pointid pointname pt pto station estacion",
    "cover": "cover landcover cobertura cubierta",
    "intensity": "intensity intensidad scalarintensity",
    "return_number": "returnnumber return retorno numeroderetorno",
    "number_of_returns": "numberofreturns returns retornos numeroderetornos",
    "gps_time": "gpstime tiempogps",
    "time": "datetime dateandtime timestamp fechahora fechayhora date dates fecha fechas time times tiempo t",
    "clock": "time hora hour horas hh hr",
    "year": "year ano anio yyyy aaaa yr",
    "month": "month mes mo",
    "day": "day dia dd",
    "minute": "minute minuto min",
    "level": "tide tides marea tidelevel tideheight waterlevel sealevel niveldelmar nivelmar niveldemarea level nivel "
    "verified observed height altura elevation elevacion cota prediction predicted pred prediccion wl ssh h z",
}
"""The column names of each role, best first, in lower case without accents, spaces or units."""
METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters", "metro", "metros"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "pies"), 0.3048),
    **dict.fromkeys(("cm", "centimetres", "centimeters", "centimetros"), 0.01),
    **dict.fromkeys(("mm", "millimetres", "millimeters", "milimetros"), 0.001),
}
_QUALIFIERS = {*METRES, "utc", "gmt", "local", "deg", "degrees", "grados", "msl", "ahd", "etrs89", "wgs84", "in", "en"}
_STATED_UNIT = (
    r"(?<!horizontal )\b(?:units?|unidad(?:es)?|(?:height|level|elevation|altura|cota|nivel)e?s?(?: are)? [ie]n)"
    rf" (?:[a-z]+ ){{0,2}}?({'|'.join(METRES)})\b(?! s\b| per )"
)
_MISSING = {"", "-", "--", "na", "n/a", "nan", "null", "none", "nd", "n/d", "s/d"}
_INFINITE = {"inf", "-inf", "infinity", "-infinity"}
_SPREADSHEET_ERROR = r"#(n/[ad]|[¡¿]?[a-z/0]+[!?])"
_NUMBER = r"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
_NUMBERS = {".": _NUMBER.format(mark=".", group=","), ",": _NUMBER.format(mark=",", group=".")}


def words(name: str) -> list[str]:
    """The words of a column's name, in lower case without accents."""
    return re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower())


def key(name: str) -> str:
    """A column's name as `ROLES` spells it.

    >>> key("//X"), key("Elevación (m)"), key("water_level_cm")
    ('x', 'elevacion', 'waterlevel')
    """
    first, *rest = words(re.sub(r"[(\[].*", "", name)) or [""]
    return first + "".join(word for word in rest if word not in _QUALIFIERS)


def height_units(title: str) -> list[float]:
    """The metres in each unit that a line above the header gives for heights.

    >>> height_units("Units: feet"), height_units("Alturas en cm"), height_units("Datum: 2 ft below the mark")
    ([0.3048], [0.01], [])
    """
    return [METRES[unit] for unit in re.findall(_STATED_UNIT, " ".join(words(title)))]


def is_known_name(name: str) -> bool:
    return any(key(name) in names.split() for names in ROLES.values())


def is_missing(cell: str) -> bool:
    text = cell.lower()
    return text in _MISSING or text in _INFINITE or re.fullmatch(_SPREADSHEET_ERROR, text) is not None


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it can be read with.

    >>> readings("1.234,5"), readings("1,234"), readings("one")
    ({',': 1234.5}, {'.': 1234.0, ',': 1.234}, {})
    """
    text = unicodedata.normalize("NFKC", cell).lower().replace("−", "-").replace("–", "-")
    return {
        mark: float(re.sub(rf"[^\de+{mark}-]", "", text).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if re.fullmatch(pattern, text)
    }


def is_value(cell: str) -> bool:
    """Whether the cell holds a number, a date or a time."""
    return bool(readings(cell)) or looks_like_time(cell)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves to be in use."""
    return {mark for found in map(readings, cells) if len(found) == 1 for mark in found}
