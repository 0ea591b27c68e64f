"""The base of every algorithm: it turns declarations into a dialog, and runs `execute` safely."""

from __future__ import annotations

import ctypes
import importlib
import inspect
from contextlib import nullcontext
from html import escape
from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterCrs,
)

from ...core import progress
from ...core.errors import Cancelled, InputError, TerramarError
from ...formats.crs import to_wkt
from ...formats.staging import all_or_nothing, check_not_an_input
from .declaration import Declaration
from .features import crs_text
from .outputs import Destination
from .resources import RESOURCES, icon, tr
from .styles import Style, styler


class Algorithm(QgsProcessingAlgorithm):
    """Subclass this in a file named after the algorithm's id, in its group's folder. The docstring is the help."""

    title = ""
    """The name in the toolbox. A class without one is only a base for others."""
    keywords = ""
    """Search tags, separated by commas."""
    keeps_finished_files = False
    """Whether files that are complete stay when the run fails later. Otherwise all appear together at its end."""
    running = False

    def execute(self) -> None:
        """Read the declared inputs, call the methods, save to the declared outputs and assign the results."""
        raise NotImplementedError

    def show(self, source: Path | str, name: str, style: Style | None = None) -> None:
        """Have QGIS load a layer when the run ends, named and styled. Declared outputs do this themselves."""
        source = str(source)
        if not self.context.willLoadLayerOnCompletion(source):
            if self.context.project() is None:
                return
            details = QgsProcessingContext.LayerDetails(name, self.context.project(), name)
            self.context.addLayerToLoadOnCompletion(source, details)
        details = self.context.layerToLoadOnCompletionDetails(source)
        # A model passes on the names of its own parameters, such as OUTPUT.
        details.name, details.forceName = name if details.name.upper() == details.name else details.name, True
        if style is not None:
            details.setPostProcessor(styler(style))

    def given_crs(self) -> str:
        """The parameter `CRS`, which serves for inputs that have none."""
        return self.values.get("CRS", "")  # type: ignore[no-any-return]

    def settings_used(self) -> dict[str, Any]:
        return {key: value for declared in self.declarations() for key, value in declared.describe(self).items()}

    @property
    def in_dialog(self) -> bool:
        """Whether a person started this very algorithm in the desktop program, rather than a model or a script."""
        in_model = self.context.expressionContext().hasVariable("model_name")
        return qgis.utils.iface is not None and not in_model

    @classmethod
    def declarations(cls) -> list[Declaration[Any]]:
        """In the dialog's order. Within a section, a subclass's own follow `INPUT` and precede those it inherits."""
        found: dict[str, Declaration[Any]] = {}
        for base in cls.__mro__:
            if issubclass(base, Algorithm):
                found.update({n: d for n, d in vars(base).items() if isinstance(d, Declaration) and n not in found})
        return sorted(found.values(), key=lambda declared: (declared.section, declared.name != "INPUT"))

    # What QGIS calls.

    def name(self) -> str:
        return type(self).__module__.rpartition(".")[2]

    def displayName(self) -> str:
        return tr(self.title)

    def groupId(self) -> str:
        return type(self).__module__.split(".")[-2]

    def group(self) -> str:
        return tr(importlib.import_module(type(self).__module__.rpartition(".")[0]).GROUP)

    def tags(self) -> list[str]:
        return list(dict.fromkeys(tag.strip() for tag in f"{self.keywords},{tr(self.keywords)}".split(",")))

    def icon(self) -> Any:
        return icon(self.groupId())

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icons" / f"{self.groupId()}.svg")

    def shortDescription(self) -> str:
        return self.help_paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n\n".join(escape(paragraph, quote=False) for paragraph in self.help_paragraphs())

    @classmethod
    def help_paragraphs(cls) -> list[str]:
        return [tr(" ".join(paragraph.split())) for paragraph in inspect.cleandoc(cls.__doc__ or "").split("\n\n")]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        declarations = self.declarations()
        if any(declared.spatial for declared in declarations):
            declarations.insert(sum(declared.section < 2 for declared in declarations), _CRS)
        for declared in declarations:
            declared.add_to(self)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        _keep_thread_state()
        self.parameters, self.context, self.running = parameters, context, True
        self.values: dict[str, Any] = {}
        self.results: dict[str, Any] = {}
        try:
            watcher = progress.Watcher() if feedback is None else _Feedback(feedback)
            with progress.watched_by(watcher), nullcontext() if self.keeps_finished_files else all_or_nothing():
                self._check_parameters()
                self.execute()
                progress.advance(1.0)
            return self.results
        except Cancelled:
            message = "Cancelled."
        except TerramarError as error:
            message = str(error)
        except MemoryError:
            message = "There is not enough memory: choose a smaller area or a larger cell size."
        except OSError as error:
            message = f"{error.filename or 'A file'} cannot be used ({error.strerror or error}): check it and its disk."
        finally:
            self.values, self.running = {}, False  # QGIS keeps the instance, and would keep the clouds with it
        context.setLayersToLoadOnCompletion({})
        raise QgsProcessingException(message)

    def _check_parameters(self) -> None:
        """Refuse bad settings and destinations before any work is done."""
        self.values["CRS"] = _CRS.resolve(self) if self.parameterDefinition("CRS") else ""
        inputs = [path for declared in self.declarations() for path in declared.files_read(self)]
        written: dict[Path, str] = {}
        for declared in self.declarations():
            value = declared.__get__(self) if declared.section in (1, 2, 3) else None
            if isinstance(value, Destination) and value and (path := value.file_written()):
                check_not_an_input(path, inputs)
                place = value.path.resolve()
                if written.setdefault(place, declared.name) != declared.name:
                    raise InputError(f"{written[place]} and {declared.name} are both {path}: rename one.")


def _keep_thread_state() -> None:
    """QGIS reuses its worker threads, and gives each task a new Python thread state. scipy and matplotlib (through
    pybind11) remember the state in which they were imported, and crash QGIS in a later task if it is gone. A hold
    that is never released keeps it."""
    ctypes.pythonapi.PyGILState_Ensure()


class _Crs(Declaration[str]):
    def parameter(self, label: str) -> Any:
        return QgsProcessingParameterCrs(self.name, label)

    def resolve(self, algorithm: Algorithm) -> str:
        value = self.raw(algorithm)
        if value is None:
            return ""
        crs = crs_text(algorithm.parameterAsCrs(algorithm.parameters, self.name, algorithm.context))
        return to_wkt(crs or (value if isinstance(value, str) else ""))


_CRS = _Crs("CRS, if the input has none", "Without one, coordinates are taken to be metres.", advanced=True)
_CRS.name, _CRS.optional = "CRS", True


class _Feedback(progress.Watcher):
    """Passes progress on to QGIS. The bar never moves back, and no message is repeated, as chunks would have it."""

    def __init__(self, feedback: Any) -> None:
        self._feedback, self._percent, self._said = feedback, 0.0, set[str]()

    def progress(self, fraction: float) -> None:
        if 100 * fraction >= self._percent + 0.5 or fraction >= 1:
            self._percent = 100 * fraction
            self._feedback.setProgress(self._percent)

    def note(self, text: str) -> None:
        if self._is_new(text):
            self._feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        if self._is_new(text):
            self._feedback.pushWarning(text)

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())

    def _is_new(self, text: str) -> bool:
        new = text not in self._said
        self._said.add(text)
        return new
