"""Periods of time, as users type them."""

from __future__ import annotations

import re

from ...core.errors import InputError
from ...methods.change.rates import Period
from ..dates import DateOrder, parse_span

MOST_PERIODS = 20
_BETWEEN_ENDS = (
    r"\s+(?:to|a|-)\s+"  # 1984 to 2000
    r"|\s*(?:\.\.|–|/(?=\d{4}-))\s*"  # 1984..2000, 1984–2000, 1984-06/2000-10
    r"|(?<=^\d{4})[-/](?=\d{4}$)"  # 1984-2000
)


def parse_periods(text: str, order: DateOrder = DateOrder.AUTOMATIC) -> list[Period]:
    """Periods, which may overlap and include both their ends.

    >>> [str(period) for period in parse_periods("1984-2000, 1999-06 to 2009-10-12")]
    ['1984-01-01 to 2000-12-31', '1999-06-01 to 2009-10-12']
    """
    periods = []
    for item in filter(None, map(str.strip, re.split("[,;]", text))):
        ends = re.split(_BETWEEN_ENDS, item)
        if len(ends) != 2:
            raise InputError(f"'{item}' in PERIODS is not a period: write 1984-2000 or 1999-06-01 to 2009-10-12.")
        periods.append(Period(parse_span(ends[0], order, "PERIODS")[0], parse_span(ends[1], order, "PERIODS")[1]))
        if periods[-1].end <= periods[-1].start:
            raise InputError(f"'{item}' in PERIODS ends before it starts: swap its dates.")
    if len(periods) > MOST_PERIODS:
        raise InputError(f"PERIODS has {len(periods)} periods: give at most {MOST_PERIODS}.")
    return periods
