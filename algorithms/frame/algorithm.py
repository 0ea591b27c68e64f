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
from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException

from ...core import progress
from ...core.errors import Cancelled, InputError, TerramarError
from ...formats.staging import all_or_nothing, check_not_an_input
from .declaration import Declaration, Section
from .feedback import Feedback
from .outputs import Destination
from .resources import RESOURCES, icon, tr
from .styles import Style, styler
from .values import CrsInput

_CRS = CrsInput()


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
        if details.name == details.name.upper():  # a model passes on the names of its own parameters, such as OUTPUT
            details.name = name
        details.forceName = True
        if style is not None:
            details.setPostProcessor(styler(style))

    def given_crs(self) -> str:
        """The parameter `CRS`, which serves for inputs that have none."""
        return self.values.get("CRS", "")  # type: ignore[no-any-return]

    def settings_used(self) -> dict[str, Any]:
        """The inputs and settings of this run by label, as a report lists them."""
        return {key: value for declared in self.declarations() for key, value in declared.describe(self).items()}

    @property
    def in_model(self) -> bool:
        return bool(self.context.expressionContext().hasVariable("model_name"))

    @property
    def in_dialog(self) -> bool:
        """Whether a person started this very algorithm in the desktop program, rather than a model or a script."""
        return qgis.utils.iface is not None and not self.in_model

    @classmethod
    def declarations(cls) -> list[Declaration[Any]]:
        """In the dialog's order. Within a section, a subclass's own precede those it inherits."""
        found: dict[str, Declaration[Any]] = {}
        for base in cls.__mro__:
            if issubclass(base, Algorithm):
                found.update({n: d for n, d in vars(base).items() if isinstance(d, Declaration) and n not in found})
        return sorted(found.values(), key=lambda declared: declared.section)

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
            declarations.append(_CRS)
        for declared in sorted(declarations, key=lambda declared: declared.section):
            declared.add_to(self)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        _keep_thread_state()
        self.parameters, self.context, self.running = parameters, context, True
        self.values: dict[str, Any] = {}
        self.results: dict[str, Any] = {}
        try:
            watcher = progress.Watcher() if feedback is None else Feedback(feedback)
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
            if declared.section == Section.SETTINGS:
                declared.__get__(self)  # working out a setting checks it
            elif isinstance(declared, Destination) and (destination := declared.__get__(self)):
                destination.prepare()
                if path := destination.file_replaced():
                    check_not_an_input(path, inputs)
                    first = written.setdefault(destination.path.resolve(), declared.name)
                    if first != declared.name:
                        raise InputError(f"{first} and {declared.name} are both {path}: rename one.")


def _keep_thread_state() -> None:
    """QGIS reuses its worker threads, and gives each task a new Python thread state. scipy and matplotlib (through
    pybind11) remember the state in which they were imported, and crash QGIS in a later task if it is gone. A hold
    that is never released keeps it."""
    ctypes.pythonapi.PyGILState_Ensure()
