"""The ground filters that have settings to tune. A new filter takes one line here."""

from __future__ import annotations

from .pipeline import GroundFilter

_ALL: tuple[GroundFilter, ...] = ()

FILTERS = {ground_filter.id: ground_filter for ground_filter in _ALL}
"""By algorithm id. The order is a contract, since the tuner's scripts give positions."""
