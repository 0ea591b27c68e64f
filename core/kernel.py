"""Hot loops, compiled by numba on first use and cached on disk."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import progress
from .libraries import collector_paused, require

F = TypeVar("F", bound=Callable[..., Any])

_lock = threading.RLock()


class _Kernel:
    """Stands in for a numba function, so that importing a method does not import numba."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self._function, self._options = function, options
        self._dispatcher: Any = None

    def _compiled(self) -> Any:
        with _lock:
            if self._dispatcher is None:
                _announce_compilation()
                # Cached code names its module, so each name that the plugin folder is loaded under has its own cache.
                self._function.__qualname__ = f"{__name__.partition('.')[0]}-{self._function.__qualname__}"
                options = {"cache": True, "nogil": True, "error_model": "numpy", **self._options}
                self._dispatcher = require("numba").njit(**options)(self._function)
        return self._dispatcher

    def __call__(self, *arguments: Any) -> Any:
        if self._dispatcher is not None:
            return self._dispatcher(*arguments)
        with collector_paused():  # The first call loads most of numba.
            return self._compiled()(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._compiled()._numba_type_


@functools.cache
def _announce_compilation() -> None:
    event = require("numba.core.event")

    class Announcer(event.Listener):  # type: ignore[name-defined]
        announced = False

        def on_start(self, _: Any) -> None:
            progress.check()
            if not self.announced:
                self.announced = True
                progress.note("Compiling the fast routines for this computer. This happens once and is then kept.")

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())


def kernel(function: F) -> F:
    """Compile `function` with numba. It takes positional arguments and runs without the interpreter lock."""
    return cast(F, _Kernel(function, {}))


def vectorised_kernel(function: F) -> F:
    """As `kernel`, but sums may be reordered and fused so that loops use the processor's vector units."""
    return cast(F, _Kernel(function, {"fastmath": {"reassoc", "contract", "nsz", "arcp"}}))
