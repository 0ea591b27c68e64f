"""Solving the small systems of local fits inside kernels, where a call to LAPACK would cost more than the sums."""

from __future__ import annotations

import math

from ...core.arrays import Array
from ...core.kernel import kernel


@kernel
def solve(matrix: Array, vector: Array, size: int) -> None:
    """Solve a positive definite system in place by Cholesky's method. Only the lower triangle is used."""
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = rest * matrix[j, j] if j < i else 1 / math.sqrt(max(rest, 1e-12))
        for k in range(i):
            vector[i] -= matrix[i, k] * vector[k]
        vector[i] *= matrix[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            vector[i] -= matrix[k, i] * vector[k]
        vector[i] *= matrix[i, i]
