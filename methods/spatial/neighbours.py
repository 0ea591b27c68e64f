"""Nearest neighbours in x and y, from Python (`nearest`) or inside a kernel (`find_nearest`, `find_within`).

The index is a k-d tree whose nodes are split at the middle of their tight boxes, so its size follows the points and
neither voids nor stray points slow it down. Equally distant points rank by index, so a result never depends on the
shape of the tree. Queries are fastest when each lies near the one before: `tree.order` gives such a sequence.

>>> tree = build_tree(np.array([[0.0, 0.0], [3.0, 4.0], [10.0, 0.0]]))
>>> distances, indices = nearest(tree, np.array([[3.0, 0.0]]), 2)
>>> distances.tolist(), indices.tolist()
([[3.0, 4.0]], [[0, 1]])
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Indices
from ...core.kernel import kernel
from ...core.parallel import in_blocks

LEAF_SIZE = 24
_START, _STOP, _CHILD, _PARENT = range(4)


class Tree(NamedTuple):
    """Points in spatial order. Node 0 is the root; a node's second child follows its first; a leaf's child is 0."""

    x: Array
    y: Array
    order: Indices
    """Where each point stood in the array that the tree was built from."""
    boxes: Array
    """(nodes, 4): west, south, east and north."""
    links: Indices
    """(nodes, 4): first point, one past the last point, first child and parent."""


def build_tree(points: Array) -> Tree:
    """Index points whose first two columns are x and y. There may be none."""
    x, y = np.array(points[:, 0], np.float64), np.array(points[:, 1], np.float64)
    most = 2 * len(x) + 1  # Pages that no node reaches are never touched, and so take no memory.
    tree = Tree(x, y, np.arange(len(x), dtype=np.int64), np.empty((most, 4)), np.empty((most, 4), np.int64))
    nodes = _grow(tree)
    return tree._replace(boxes=tree.boxes[:nodes].copy(), links=tree.links[:nodes].copy())


def nearest(tree: Tree, queries: Array, count: int = 1, radius: float = math.inf) -> tuple[Array, Indices]:
    """The distances and indices, each (queries, count), of the nearest points within `radius`, nearest first.

    A query that is one of the tree's points finds itself. Missing neighbours have distance infinity and index -1.
    """
    squared = np.full((len(queries), count), np.inf)
    found = np.full((len(queries), count), -1, np.int64)
    xy = np.require(queries[:, :2], np.float64, ["C", "W"])
    in_blocks(_nearest_block, len(queries), tree, xy, float(radius), found, squared, size=20_000)
    return np.sqrt(squared, out=squared), found


@kernel
def find_nearest(tree: Tree, x: float, y: float, radius: float, found: Indices, squared: Array) -> int:
    """Fill `found` (int64) and `squared` (distances²) with the nearest points within `radius`; return how many."""
    xs, ys, order, boxes, links = tree
    wanted, count, limit, node = len(found), 0, radius * radius, 0
    while True:
        if _gap(boxes, node, x, y) <= limit:
            if links[node, _CHILD]:
                node = _nearer(boxes, links[node, _CHILD], x, y)
                continue
            for point in range(links[node, _START], links[node, _STOP]):
                distance, which = (xs[point] - x) ** 2 + (ys[point] - y) ** 2, order[point]
                if distance > limit or (count == wanted and distance == limit and which > found[count - 1]):
                    continue
                count = min(count + 1, wanted)
                slot = count - 1
                while slot and squared[slot - 1] >= distance:
                    if squared[slot - 1] == distance and found[slot - 1] < which:
                        break
                    squared[slot], found[slot] = squared[slot - 1], found[slot - 1]
                    slot -= 1
                squared[slot], found[slot] = distance, which
                if count == wanted:
                    limit = squared[count - 1]
        # Climb to the first node whose sibling, being the farther of the two, is still to be seen.
        while node and node != _nearer(boxes, links[links[node, _PARENT], _CHILD], x, y):
            node = links[node, _PARENT]
        if not node:
            return count
        node += 1 if node % 2 else -1


@kernel
def find_within(tree: Tree, x: float, y: float, radius: float, found: Indices) -> int:
    """Return how many points lie within `radius`, and put in `found` (int64) as many as fit, in no useful order."""
    xs, ys, order, boxes, links = tree
    count, limit, node = 0, radius * radius, 0
    while True:
        if _gap(boxes, node, x, y) <= limit:
            if links[node, _CHILD]:
                node = links[node, _CHILD]
                continue
            for point in range(links[node, _START], links[node, _STOP]):
                if count < len(found):
                    found[count] = order[point]
                count += (xs[point] - x) ** 2 + (ys[point] - y) ** 2 <= limit
        while node and node % 2 == 0:
            node = links[node, _PARENT]
        if not node:
            return count
        node += 1


@kernel
def _nearest_block(start: int, stop: int, tree: Tree, xy: Array, radius: float, found: Indices, squared: Array) -> None:
    for query in range(start, stop):
        find_nearest(tree, xy[query, 0], xy[query, 1], radius, found[query], squared[query])


@kernel
def _gap(boxes: Array, node: int, x: float, y: float) -> float:
    """The squared distance from a position to a node's box."""
    across = max(boxes[node, 0] - x, x - boxes[node, 2], 0.0)
    along = max(boxes[node, 1] - y, y - boxes[node, 3], 0.0)
    return across * across + along * along


@kernel
def _nearer(boxes: Array, first: int, x: float, y: float) -> int:
    """Of two siblings, the one on the position's side of the cut between them."""
    if boxes[first, 2] < boxes[first + 1, 0]:
        return first + (x >= boxes[first + 1, 0])
    return first + (y >= boxes[first + 1, 1])


@kernel
def _grow(tree: Tree) -> int:
    """Split nodes until all are leaves, moving the points into their order. Returns the number of nodes."""
    x, y, order, boxes, links = tree
    links[0, _START], links[0, _STOP], links[0, _PARENT] = 0, len(x), 0
    node, nodes = 0, 1
    while node < nodes:
        start, stop = links[node, _START], links[node, _STOP]
        west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
        for point in range(start, stop):
            west, east = min(west, x[point]), max(east, x[point])
            south, north = min(south, y[point]), max(north, y[point])
        boxes[node, 0], boxes[node, 1], boxes[node, 2], boxes[node, 3] = west, south, east, north
        links[node, _CHILD] = 0
        if stop - start > LEAF_SIZE:
            values, cut = (x, (west + east) / 2) if east - west >= north - south else (y, (south + north) / 2)
            middle = start
            for point in range(start, stop):  # Swapping every point avoids a branch that cannot be predicted.
                below = values[point] < cut
                x[point], x[middle] = x[middle], x[point]
                y[point], y[middle] = y[middle], y[point]
                order[point], order[middle] = order[middle], order[point]
                middle += below
            if start < middle < stop:
                links[node, _CHILD] = nodes
                links[nodes, _START], links[nodes, _STOP], links[nodes, _PARENT] = start, middle, node
                links[nodes + 1, _START], links[nodes + 1, _STOP], links[nodes + 1, _PARENT] = middle, stop, node
                nodes += 2
        node += 1
    return nodes
