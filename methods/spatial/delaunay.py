"""The kernels behind `Tin`: incremental Delaunay triangulation by edge flips (Lawson 1977).

Points lie on an integer lattice, so the side of a line that one lies on is exact and the mesh cannot tangle.
Triangle t has the anticlockwise vertices `corners[3t : 3t + 3]`. Edge e runs from `corners[e]` to the triangle's next
corner, and `twins[e]` is the same edge seen from the other side. Each edge of the hull has an outer triangle whose
third corner is `OUTSIDE`, so the hull needs no special treatment when it grows.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Indices
from ...core.kernel import kernel

OUTSIDE = -1
LATTICE_LIMIT = 2**30 - 1
"""Within ± this, twice a triangle's area fits 64 bits."""
_ROUNDING = 2e-15
"""Bounds the relative error of the circle test (Shewchuk 1997)."""


@kernel
def next_edge(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@kernel
def turn(lattice: Array, a: int, b: int, x: int, y: int) -> int:
    """Twice the signed area of a, b and (x, y): positive if that point is left of the line from a to b."""
    return (lattice[a, 0] - x) * (lattice[b, 1] - y) - (lattice[a, 1] - y) * (lattice[b, 0] - x)


@kernel
def hull_edge(corners: Indices, triangle: int) -> int:
    """The one real edge of an outer triangle, or -1 if the triangle is inside the hull."""
    for corner in range(3):
        if corners[3 * triangle + corner] == OUTSIDE:
            return 3 * triangle + (corner + 1) % 3
    return -1


@kernel
def walk(lattice: Array, corners: Indices, twins: Indices, triangle: int, x: int, y: int) -> int:
    """Step from `triangle` to the one that holds (x, y), or to an outer triangle that faces that point."""
    outer = hull_edge(corners, triangle)
    if outer >= 0:
        triangle = twins[outer] // 3
    chance = 1
    while True:
        # Trying the edges in a changing order means that the walk cannot go round in a circle.
        chance = (chance * 1103515245 + 12345) & 0x7FFFFFFF
        edge = 3 * triangle + (chance >> 16) % 3
        crossed = -1
        for _ in range(3):
            following = next_edge(edge)
            if turn(lattice, corners[edge], corners[following], x, y) < 0:
                crossed = twins[edge]
                break
            edge = following
        if crossed < 0:
            return triangle
        triangle = crossed // 3
        if corners[next_edge(next_edge(crossed))] == OUTSIDE:
            return triangle


@kernel
def _must_flip(lattice: Array, p: int, a: int, b: int, q: int) -> bool:
    """Whether the edge between triangles (p, a, b) and (q, b, a) must give way to the edge from p to q."""
    x, y = lattice[p, 0], lattice[p, 1]
    if q == OUTSIDE:
        return turn(lattice, a, b, x, y) == 0
    if a == OUTSIDE:
        return turn(lattice, q, b, x, y) > 0
    if b == OUTSIDE:
        return turn(lattice, a, q, x, y) > 0
    ax, ay, bx, by = lattice[a, 0] - x, lattice[a, 1] - y, lattice[b, 0] - x, lattice[b, 1] - y
    qx, qy = lattice[q, 0] - x, lattice[q, 1] - y
    at_a = float(ax * ax + ay * ay) * (qx * by - qy * bx)
    at_b = float(bx * bx + by * by) * (ax * qy - ay * qx)
    at_q = float(qx * qx + qy * qy) * (bx * ay - by * ax)
    inside = at_a + at_b + at_q
    if abs(inside) > _ROUNDING * (abs(at_a) + abs(at_b) + abs(at_q)):
        return inside > 0
    # Four points on a circle, as on a grid. The diagonal with the westmost point wins, whichever came first.
    if at_a <= 0 or at_b <= 0:
        return False
    return at_q == 0 or min(0, (qx << 31) + qy) < min((ax << 31) + ay, (bx << 31) + by)


@kernel
def _split(corners: Indices, twins: Indices, triangle: int, free: int, point: int) -> None:
    """Turn a triangle into three round `point`, itself and two from `free` on. Each has `point` as its first corner."""
    t, u, v = 3 * triangle, 3 * free, 3 * free + 3
    a, b, c, ab, ca = corners[t], corners[t + 1], corners[t + 2], twins[t], twins[t + 2]
    corners[t] = point
    corners[u], corners[u + 1], corners[u + 2] = point, c, a
    corners[v], corners[v + 1], corners[v + 2] = point, a, b
    for edge, twin in ((u + 1, np.int64(ca)), (v + 1, np.int64(ab)), (t + 2, u), (u + 2, v), (v + 2, t)):
        twins[edge], twins[twin] = twin, edge


@kernel
def _restore_delaunay(lattice: Array, corners: Indices, twins: Indices, stack: Indices) -> None:
    """Flip the edges that face a new point, which is the first corner of the three triangles on the stack."""
    waiting = 3
    while waiting:
        t = 3 * stack[waiting - 1]
        ba = twins[t + 1]
        aq = next_edge(ba)
        qb = next_edge(aq)
        p, a, b, q = corners[t], corners[t + 1], corners[t + 2], corners[qb]
        if not _must_flip(lattice, p, a, b, q):
            waiting -= 1
            continue
        u = ba - ba % 3
        beyond_aq, beyond_qb, beyond_bp = np.int64(twins[aq]), np.int64(twins[qb]), np.int64(twins[t + 2])
        corners[t + 2] = q
        corners[u], corners[u + 1], corners[u + 2] = p, q, b
        for edge, twin in ((t + 1, beyond_aq), (u + 1, beyond_qb), (u + 2, beyond_bp), (t + 2, u)):
            twins[edge], twins[twin] = twin, edge
        stack[waiting] = u // 3
        waiting += 1


@kernel
def _replace_vertex(corners: Indices, twins: Indices, edge: int, point: int) -> None:
    while corners[edge] != point:
        corners[edge] = point
        edge = next_edge(twins[edge])


@kernel
def insert(lattice: Array, z: Array, corners: Indices, twins: Indices, count: int, points: Indices) -> int:
    """Add `points` to a mesh of `count` triangles and return the new count. Of points in one place the lowest stays."""
    stack = np.empty(count + len(points), np.int64)
    triangle = count - 1
    for point in points:
        x, y = lattice[point, 0], lattice[point, 1]
        triangle = walk(lattice, corners, twins, triangle, x, y)
        for edge in range(3 * triangle, 3 * triangle + 3):
            vertex = corners[edge]
            if vertex != OUTSIDE and lattice[vertex, 0] == x and lattice[vertex, 1] == y:
                if z[point] < z[vertex]:
                    _replace_vertex(corners, twins, edge, point)
                break
        else:
            _split(corners, twins, triangle, count, point)
            stack[0], stack[1], stack[2] = triangle, count, count + 1
            _restore_delaunay(lattice, corners, twins, stack)
            count += 2
    return count


def start(corners: Indices, twins: Indices, a: int, b: int, c: int) -> int:
    """Begin a mesh with one anticlockwise triangle and the three outside it. Returns the count of triangles."""
    corners[:12] = a, b, c, OUTSIDE, b, a, OUTSIDE, c, b, OUTSIDE, a, c
    twins[:12] = 4, 7, 10, 8, 0, 9, 11, 1, 3, 5, 2, 6
    return 4


@kernel
def z_order(lattice: Array, points: Indices) -> Array:
    """Each point's place on Morton's curve. In that order, every walk starts near its goal."""
    keys = np.zeros(len(points), np.int64)
    for i, point in enumerate(points):
        for axis in range(2):
            bits = lattice[point, axis] + LATTICE_LIMIT
            bits = (bits | bits << 16) & 0x0000FFFF0000FFFF
            bits = (bits | bits << 8) & 0x00FF00FF00FF00FF
            bits = (bits | bits << 4) & 0x0F0F0F0F0F0F0F0F
            bits = (bits | bits << 2) & 0x3333333333333333
            keys[i] |= ((bits | bits << 1) & 0x5555555555555555) << axis
    return keys


@kernel
def locate(
    first: int, stop: int, lattice: Array, corners: Indices, twins: Indices, places: Array, order: Indices, out: Indices
) -> None:
    """The triangle, inner or outer, at each of `places[order[first:stop]]`."""
    triangle = len(corners) // 3 - 1
    for i in order[first:stop]:
        triangle = walk(lattice, corners, twins, triangle, places[i, 0], places[i, 1])
        out[i] = triangle


@kernel
def mark_neighbours(corners: Indices, twins: Indices, triangles: Indices, vertices: Indices, marks: Array) -> None:
    """Mark the far end of every edge from `vertices`, given a triangle at each. `OUTSIDE` marks the last place."""
    for i, vertex in enumerate(vertices):
        for first in range(3 * triangles[i], 3 * triangles[i] + 3):
            edge = first
            while corners[edge] == vertex:
                marks[corners[next_edge(edge)]] = True
                edge = next_edge(twins[edge])
                if edge == first:
                    break


@kernel
def _along(lattice: Array, corners: Indices, edge: int, x: int, y: int) -> float:
    """Where (x, y) projects on an edge: 0 at its start and 1 at its end."""
    a, b = corners[edge], corners[next_edge(edge)]
    dx, dy = lattice[b, 0] - lattice[a, 0], lattice[b, 1] - lattice[a, 1]
    return ((x - lattice[a, 0]) * dx + (y - lattice[a, 1]) * dy) / (dx * dx + dy * dy)


@kernel
def _height_on_hull(lattice: Array, z: Array, corners: Indices, twins: Indices, edge: int, x: int, y: int) -> float:
    """The height of the hull's nearest point to (x, y), searched for from an edge that faces it."""
    while _along(lattice, corners, edge, x, y) > 1:
        edge = next_edge(twins[next_edge(edge)])
    while _along(lattice, corners, edge, x, y) < 0:
        edge = hull_edge(corners, twins[next_edge(next_edge(edge))] // 3)
    share = min(_along(lattice, corners, edge, x, y), 1.0)
    return (1 - share) * z[corners[edge]] + share * z[corners[next_edge(edge)]]


@kernel
def interpolate(
    first: int,
    stop: int,
    lattice: Array,
    corners: Indices,
    twins: Indices,
    places: Array,
    order: Indices,
    z: Array,
    longest: float,
    extrapolate: bool,
    out: Array,
) -> None:
    """The height at each of `places[order[first:stop]]`. It is NaN where it rests on an edge over `longest`."""
    triangle = len(corners) // 3 - 1
    for i in order[first:stop]:
        x, y = places[i, 0], places[i, 1]
        triangle = walk(lattice, corners, twins, triangle, x, y)
        outer = hull_edge(corners, triangle)
        if outer >= 0:
            out[i] = _height_on_hull(lattice, z, corners, twins, outer, x, y) if extrapolate else np.nan
            continue
        a, b, c = corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]
        at_a, at_b, at_c = turn(lattice, b, c, x, y), turn(lattice, c, a, x, y), turn(lattice, a, b, x, y)
        out[i] = z[a] + (at_b * (z[b] - z[a]) + at_c * (z[c] - z[a])) / (at_a + at_b + at_c)
        if longest < np.inf:
            for u, v, at_u, at_v in ((a, b, at_a, at_b), (b, c, at_b, at_c), (c, a, at_c, at_a)):
                dx, dy = lattice[u, 0] - lattice[v, 0], lattice[u, 1] - lattice[v, 1]
                if at_u > 0 and at_v > 0 and dx * dx + dy * dy > longest * longest:
                    out[i] = np.nan
