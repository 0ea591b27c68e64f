"""A run of an algorithm, as a line to paste into a terminal."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Mapping
from typing import Any


def qgis_command(algorithm: str, parameters: Mapping[str, Any], windows: bool = os.name == "nt") -> str:
    """Quoted for a POSIX shell, or for the OSGeo4W Shell of Windows.

    >>> print(qgis_command("etew", {"INPUT": "my $tile.laz", "CLOSE_HOLES": False}, windows=False))
    qgis_process run terramar:etew -- 'INPUT=my $tile.laz' CLOSE_HOLES=false
    """
    words = ["qgis_process", "run", f"terramar:{algorithm}", "--"]
    words += [
        f"{name}={str(value).lower() if isinstance(value, bool) else value}" for name, value in parameters.items()
    ]
    return " ".join(map(_quoted_for_windows if windows else shlex.quote, words))


def _quoted_for_windows(word: str) -> str:
    """A per cent sign starts a variable even inside quotes, so it is escaped outside them."""
    if re.fullmatch(r"[\w=:./\\+-]+", word):
        return word
    return "^%".join('"' + re.sub(r"(\\+)$", r"\1\1", part).replace('"', '""') + '"' for part in word.split("%"))
