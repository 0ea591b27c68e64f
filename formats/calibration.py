"""Bias calibrations as JSON: one model for each sensor, band and extraction method."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..methods.shoreline.calibration import MOMENTS, TERMS, BiasModel
from ..methods.shoreline.settings import Method
from .staging import staged

FORMAT, VERSION = "terramar-shoreline-calibration", 1
KINDS = "Calibrations (*.json)"
MAX_BYTES = 2**20
MAX_NUMBER = 1e30
MAX_COEFFICIENT = 1e5
"""Metres. The terms lie within ±1, so anything larger is damage."""


@dataclass(frozen=True)
class Calibration:
    """A model and what it is for. An empty sensor or band is unknown, and matches any."""

    sensor: str
    band: str
    method: Method
    model: BiasModel

    @property
    def purpose(self) -> tuple[str, str, Method]:
        return self.sensor.casefold(), self.band.casefold(), self.method

    def __str__(self) -> str:
        return _described(self.sensor, self.band, self.method)


def choose_model(calibrations: Sequence[Calibration], sensor: str, band: str, method: Method) -> BiasModel:
    """The one model that suits an image, with exact matches first. None, or several, is an `InputError`."""
    wanted = sensor.casefold(), band.casefold(), method
    exact = [each for each in calibrations if each.purpose == wanted]
    found = exact or [
        each for each in calibrations if all(a == b or not a or not b for a, b in zip(each.purpose, wanted))
    ]
    if len(found) != 1:
        raise InputError(
            f"The calibration has {'several models' if found else 'no model'} for {_described(sensor, band, method)}: "
            f"set the sensor, band and method to one of those it holds ({'; '.join(map(str, calibrations))})."
        )
    return found[0].model


def write_calibrations(path: Path, calibrations: Sequence[Calibration]) -> None:
    models = [
        {
            "sensor": each.sensor,
            "band": each.band,
            "method": each.method.name.lower(),
            "ranges": {name: [low, high] for name, low, high in zip(MOMENTS, each.model.low, each.model.high)},
            "coefficients": dict(each.model.coefficients),
        }
        for each in calibrations
    ]
    with staged(path) as temporary:
        temporary.write_text(json.dumps({"format": FORMAT, "version": VERSION, "models": models}, indent=2), "utf-8")


def read_calibrations(path: Path) -> list[Calibration]:
    """Every model in a file. Anything that is not exactly a calibration of this version is an `InputError`."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        _require(len(data) <= MAX_BYTES, "it is far too large")
        content = json.loads(data)
        _require(isinstance(content, dict) and content.get("format") == FORMAT, "it is another kind of file")
        version = content["version"]
        _require(type(version) is int and version >= 1, "its version is not a whole number")
        if version > VERSION:
            raise InputError(
                f"{path.name} is a calibration of version {version}, and this Terramar reads version {VERSION}: "
                "update Terramar, or calibrate again."
            )
        _require(isinstance(content["models"], list) and bool(content["models"]), "it holds no model")
        return [_calibration(entry) for entry in content["models"]]
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        reason = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{path.name} cannot be read as a calibration ({reason[:100]}): make it again with 'Calibrate bias'."
        ) from error


def _calibration(entry: Any) -> Calibration:
    sensor, band, method = entry["sensor"], entry["band"], entry["method"]
    _require(all(isinstance(text, str) and text.isprintable() for text in (sensor, band, method)), "a name is not text")
    ranges = [[_number(limit, MAX_NUMBER) for limit in entry["ranges"][name]] for name in MOMENTS]
    _require(all(len(pair) == 2 and pair[0] <= pair[1] for pair in ranges), "a range is not a low and a high value")
    terms = entry["coefficients"]
    _require(isinstance(terms, dict) and bool(terms) and set(terms) <= set(TERMS), "a term is unknown")
    low, high = zip(*ranges)
    model = BiasModel(low, high, {term: _number(value, MAX_COEFFICIENT) for term, value in terms.items()})
    return Calibration(sensor, band, Method[method.upper()], model)


def _number(value: Any, limit: float) -> float:
    _require(type(value) in (int, float) and abs(value) <= limit, "a value is not a reasonable number")
    return float(value)


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)


def _described(sensor: str, band: str, method: Method) -> str:
    return f"{sensor or 'any sensor'}, {band or 'any band'}, {method.value.lower()}"
