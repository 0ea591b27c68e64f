"""The ground filters that have settings to tune. A new filter takes one line here."""

from __future__ import annotations

from .classic.adaptive_tin import AdaptiveTin
from .classic.etew import Etew
from .classic.local_slope import LocalSlope
from .classic.lowest import find_ground as by_lowest_points
from .classic.morphology import Morphology
from .classic.polynomial import Polynomial
from .dtmoflabte.debcloud import with_automatic_values
from .dtmoflabte.filter import DtmofLabteSettings, dtmoflabte
from .pipeline import GroundFilter
from .robust import RobustSettings, robust_interpolation

_ALL: tuple[GroundFilter, ...] = (
    GroundFilter("dtmoflabte", "DTMofLabTe", DtmofLabteSettings, dtmoflabte, measure=with_automatic_values),
    GroundFilter("etew", "Expanding window (ETEW)", Etew, by_lowest_points),
    GroundFilter("morphologicalfilter", "Progressive morphology", Morphology, by_lowest_points),
    GroundFilter("maxlocalslope", "Maximum local slope", LocalSlope, by_lowest_points),
    GroundFilter("polynomialfilter", "Iterative polynomial", Polynomial, by_lowest_points),
    GroundFilter("adaptivetin", "Adaptive TIN", AdaptiveTin, by_lowest_points),
    GroundFilter(
        "robustinterpolation",
        "Robust interpolation",
        RobustSettings,
        robust_interpolation,
        measure=with_automatic_values,
    ),
)

FILTERS = {ground_filter.id: ground_filter for ground_filter in _ALL}
"""By algorithm id. The order is a contract, since the tuner's scripts give positions."""
