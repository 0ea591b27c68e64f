"""Parameters that hold a value: a method's settings, a single setting, an extent."""

from __future__ import annotations

from collections.abc import Collection
from enum import Enum
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.arrays import Bounds
from ...core.settings import Setting, Settings, setting
from .declaration import Declaration
from .features import crs_text
from .resources import tr

if TYPE_CHECKING:
    from .algorithm import Algorithm

S = TypeVar("S", bound=Settings)


class Value(Declaration[Any]):
    """One number, switch, text or choice that belongs to no method, declared as `core.settings.setting` is."""

    section = 1

    def __init__(self, default: Any, label: str, help: str, **options: Any) -> None:
        self.setting: Setting = setting(default, label, help, **options).metadata["setting"]
        super().__init__(label, help, advanced=self.setting.advanced)
        self.optional = default is None

    def parameter(self, label: str) -> Any:
        declared, default = self.setting, self.setting.default
        label = f"{label} ({tr(declared.unit)})" if declared.unit else label
        if issubclass(declared.kind, Enum):
            members = list(declared.kind)
            position = None if default is None else members.index(default)
            return QgsProcessingParameterEnum(self.name, label, [tr(m.value) for m in members], defaultValue=position)
        if declared.kind is bool:
            return QgsProcessingParameterBoolean(self.name, label, default)
        if declared.kind is str:
            return QgsProcessingParameterString(self.name, label, default or None, optional=not default)
        kinds = QgsProcessingParameterNumber.Type
        number = _Number(self.name, label, kinds.Integer if declared.kind is int else kinds.Double, default)
        if declared.low is not None:
            number.setMinimum(declared.low)
        if declared.high is not None:
            number.setMaximum(declared.high)
        return number

    def resolve(self, algorithm: Algorithm) -> Any:
        kind, arguments = self.setting.kind, (algorithm.parameters, self.name, algorithm.context)
        if self.raw(algorithm) is None:
            return "" if kind is str and self.name in algorithm.parameters else self.setting.default
        if issubclass(kind, Enum):
            return list(kind)[algorithm.parameterAsEnum(*arguments)]
        if kind is str:
            return self.text(algorithm)
        readers = {bool: algorithm.parameterAsBool, int: algorithm.parameterAsInt, float: algorithm.parameterAsDouble}
        value = readers[kind](*arguments)
        self.setting.check(self.name, value)
        return value

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        return {self.setting.caption: self.setting.shown(self.resolve(algorithm))}


class _Number(QgsProcessingParameterNumber):
    """Lets a number outside its range through, so that the message can say what the range is."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        try:
            float(value)
        except (TypeError, ValueError):
            return bool(super().checkValueIsAcceptable(value, context))
        return True


class SettingsInput(Declaration[S]):
    """A parameter for each field of a method's settings, named in capitals after `prefix`.

    Fields in `omit` keep their defaults and are not shown. `advanced` moves all of them to the advanced section.
    """

    section = 1

    def __init__(self, kind: type[S], *, prefix: str = "", omit: Collection[str] = (), advanced: bool = False) -> None:
        super().__init__("", "")
        self.kind = kind
        self.fields: dict[str, Value] = {}
        for name, declared in kind.declared().items():
            if name not in omit:
                value = self.fields[name] = Value(**{**vars(declared), "advanced": advanced or declared.advanced})
                value.name = prefix + name.upper()

    def add_to(self, algorithm: Algorithm) -> None:
        for value in self.fields.values():
            value.add_to(algorithm)

    def resolve(self, algorithm: Algorithm) -> S:
        return self.kind(**{name: value.resolve(algorithm) for name, value in self.fields.items()})

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        return {key: shown for value in self.fields.values() for key, shown in value.describe(algorithm).items()}


class ExtentInput(Declaration[tuple[Bounds, str]]):
    """A rectangle, and the CRS that it is in."""

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterExtent(self.name, label)

    def resolve(self, algorithm: Algorithm) -> tuple[Bounds, str]:
        arguments = algorithm.parameters, self.name, algorithm.context
        box = algorithm.parameterAsExtent(*arguments, QgsCoordinateReferenceSystem())
        crs = crs_text(algorithm.parameterAsExtentCrs(*arguments))
        return (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()), crs

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        return {} if self.raw(algorithm) is None else {self.label: self.text(algorithm)}
