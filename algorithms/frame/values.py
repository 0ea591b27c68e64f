"""Parameters that hold a value: a method's settings, a single setting, choices, an extent, a CRS."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from enum import Enum
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.arrays import Bounds
from ...core.settings import Setting, Settings, setting
from ...formats.crs import to_wkt
from .declaration import Declaration, Section
from .features import crs_text
from .resources import tr

if TYPE_CHECKING:
    from .algorithm import Algorithm

S = TypeVar("S", bound=Settings)


class Value(Declaration[Any]):
    """One number, switch, text or choice that belongs to no method, declared as `core.settings.setting` is."""

    section = Section.SETTINGS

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
        kind, arguments = self.setting.kind, self.arguments(algorithm)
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

    section = Section.SETTINGS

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


class SchedulerInput(Value):
    """The address of a Dask scheduler, or an empty string. `tiling.runner.run_jobs` takes either."""

    def __init__(self) -> None:
        help = (
            "An address such as tcp://host:8786, whose workers see the same folders under the same paths. "
            "If empty, the work runs here."
        )
        super().__init__("", "Dask scheduler", help, advanced=True)


class Choices(Declaration[list[int]]):
    """The positions of the chosen `options`, in rising order. There may be none. Their order is a contract."""

    section = Section.SETTINGS

    def __init__(self, label: str, help: str, options: Callable[[], Sequence[str]], *, advanced: bool = False) -> None:
        super().__init__(label, help, advanced=advanced)
        self.options = options

    def parameter(self, label: str) -> Any:
        options = [tr(option) for option in self.options()]
        return QgsProcessingParameterEnum(self.name, label, options, allowMultiple=True, optional=True)

    def resolve(self, algorithm: Algorithm) -> list[int]:
        if self.raw(algorithm) is None:
            return []
        return sorted(set(algorithm.parameterAsEnums(*self.arguments(algorithm))))

    def describe(self, algorithm: Algorithm) -> dict[str, Any]:
        chosen = self.resolve(algorithm)
        return {self.label: ", ".join(self.options()[position] for position in chosen)} if chosen else {}


class ExtentInput(Declaration[tuple[Bounds, str]]):
    """A rectangle, and the CRS that it is in."""

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterExtent(self.name, label)

    def resolve(self, algorithm: Algorithm) -> tuple[Bounds, str]:
        arguments = self.arguments(algorithm)
        box = algorithm.parameterAsExtent(*arguments, QgsCoordinateReferenceSystem())
        crs = crs_text(algorithm.parameterAsExtentCrs(*arguments))
        return (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()), crs


class CrsInput(Declaration[str]):
    """The parameter `CRS`, as WKT. The frame adds it to every algorithm whose inputs may lack one."""

    name = "CRS"
    section = Section.CRS

    def __init__(self) -> None:
        super().__init__(
            "CRS, if the input has none", "Without one, coordinates are taken to be metres.", advanced=True
        )
        self.optional = True

    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterCrs(self.name, label)

    def resolve(self, algorithm: Algorithm) -> str:
        value = self.raw(algorithm)
        crs = crs_text(algorithm.parameterAsCrs(*self.arguments(algorithm)))
        return to_wkt(crs or (value if isinstance(value, str) else ""))
