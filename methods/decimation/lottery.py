"""Random draws that depend on the points themselves, never on their order or on how a survey was cut into chunks."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Indices, Mask
from ...core.cloud import Cloud
from ...core.kernel import kernel
from ..spatial.occupancy import cell_positions, occupied_cells

BLOCK = 8
"""Remainders are carried from cell to cell within blocks of this many cells a side."""
TICKET_BITS = 32


def tickets(seed: int, *columns: Array) -> Indices:
    """A random whole number below 2³² for each row of integer columns. Equal rows get equal numbers."""
    state = np.full(len(columns[0]), seed + 1, np.uint64)
    for column in columns:
        _stir(state, column.astype(np.int64).view(np.uint64))
    return (state >> np.uint64(64 - TICKET_BITS)).astype(np.int64)


def chances(seed: int, *columns: Array) -> Array:
    """`tickets`, as fractions from 0 to 1."""
    return tickets(seed, *columns) / 2**TICKET_BITS


def point_tickets(cloud: Cloud, seed: int) -> Indices:
    """A ticket for each point, from its place to a tenth of a millimetre and its return number."""
    return tickets(seed, *(np.rint(axis * 1e4) for axis in cloud.xyz.T), cloud.return_number)


def whole_quotas(keys: Indices, wanted: Array, available: Indices, seed: int) -> Indices:
    """Round (cells, kinds) of `wanted` points to whole numbers, never above those `available`.

    Rounding each cell alone would bias the total. Instead what is left over passes to the next cell along a winding
    path through each block, both for all points and for each kind, and a block starts with a random remainder.
    """
    position = cell_positions(keys)
    block_keys, block = occupied_cells(position, BLOCK)
    column, row = (position % BLOCK).T
    path = np.argsort((block * BLOCK + row) * BLOCK + np.where(row % 2, BLOCK - 1 - column, column))
    owed = [chances(seed, block_keys, np.full(len(block_keys), kind)) for kind in range(wanted.shape[1] + 1)]
    rates = np.column_stack([np.bincount(block, kind) for kind in wanted.T])
    quotas = np.zeros(wanted.shape, np.int64)
    _carry(path.astype(np.int64), block, np.column_stack(owed), rates, wanted, available, quotas)
    return quotas


def draw(groups: Indices, drawn: Indices, quotas: Indices) -> Mask:
    """In each group, the members with the lowest tickets, as many as the group's quota."""
    order = np.argsort(groups << TICKET_BITS | drawn)
    sizes = np.bincount(groups, minlength=len(quotas))
    won = np.empty(len(groups), bool)
    won[order] = np.arange(len(groups)) < np.repeat(np.cumsum(sizes) - sizes + quotas, sizes)
    return won


@kernel
def _stir(state: Array, values: Array) -> None:
    """Mix values into the state with SplitMix64's finaliser (Steele, Lea and Flood 2014)."""
    for row in range(len(state)):
        bits = state[row] * np.uint64(0x9E3779B97F4A7C15) + values[row]
        bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        state[row] = bits ^ bits >> np.uint64(31)


@kernel
def _carry(
    path: Indices, block: Indices, owed: Array, rates: Array, wanted: Array, available: Indices, quotas: Indices
) -> None:
    """`owed[block]` holds the remainder of each kind, then that of all.

    A point goes to the kind that is soonest due at the rate it has in the block. So the common kinds take up the
    slack, and a rare one gets neither more nor less than its share.
    """
    kinds = wanted.shape[1]
    for cell in path:
        debt, rate = owed[block[cell]], rates[block[cell]]
        for kind in range(kinds):
            debt[kind] += wanted[cell, kind]
            debt[kinds] += wanted[cell, kind]
        while debt[kinds] >= 1:
            best, soonest = -1, np.inf
            for kind in range(kinds):
                if quotas[cell, kind] < available[cell, kind] and (1 - debt[kind]) / rate[kind] < soonest:
                    best, soonest = kind, (1 - debt[kind]) / rate[kind]
            if best < 0:
                break
            quotas[cell, best] += 1
            debt[best] -= 1
            debt[kinds] -= 1
