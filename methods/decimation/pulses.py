"""Which returns came from one laser pulse."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Indices
from ...core.cloud import Cloud

CHANNELS = 2
"""A scanner with two lasers fires them at one time."""
PULSE_SPREAD = 40.0
"""Metres: how far apart in plan the returns of a slanted pulse through tall trees may lie."""


def pulse_leaders(cloud: Cloud) -> Indices:
    """For each point, the index of its pulse's earliest return.

    A pulse is the returns of one flight line and GPS time. Where more points share a time than a pulse has returns,
    the time is missing or rounded, and each point leads itself.
    """
    order = np.lexsort((cloud.xyz[:, 2], cloud.return_number, cloud.gps_time, cloud.point_source_id))
    time, line = cloud.gps_time[order], cloud.point_source_id[order]
    starts = np.flatnonzero(np.r_[True, (time[1:] != time[:-1]) | (line[1:] != line[:-1])])
    sizes = np.diff(np.r_[starts, len(order)])
    is_pulse = (sizes <= CHANNELS * np.maximum.reduceat(cloud.number_of_returns[order], starts)) & (time[starts] != 0)
    leaders = np.empty(len(order), np.int64)
    leaders[order] = np.where(np.repeat(is_pulse, sizes), np.repeat(order[starts], sizes), order)
    return leaders
