"""Where water runs on a grid of heights: depressions are filled, then each cell drains to its steepest neighbour.

Depressions are filled through the minimum spanning tree of their passes (Cordonnier, Bovy and Braun 2019). Sums along
the flow double their reach in each round, so nothing loops over cells and nothing needs compiling.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, sparse
from scipy.sparse import csgraph

_Array = NDArray[Any]
_STEPS = ((0, 1), (1, 0), (1, 1), (1, -1), (0, -1), (-1, 0), (-1, -1), (-1, 1))


@dataclass(frozen=True)
class Drainage:
    """Cells are numbered row by row. One where water leaves the grid is its own receiver."""

    receivers: _Array
    step_m: _Array  # to the receiver
    is_edge: _Array  # beside the border or a missing height, where more ground may drain in unseen

    def upstream_sum(self, values: ArrayLike) -> _Array:
        """For each cell, over all that drain through it, itself included."""
        return self._gathered(np.add, values)

    def upstream_max(self, values: ArrayLike) -> _Array:
        return self._gathered(np.maximum, values)

    def to_outlet_m(self) -> _Array:
        return _along_chains(np.add, self.receivers.ravel(), self.step_m.ravel()).reshape(self.step_m.shape)

    def _gathered(self, join: np.ufunc, values: ArrayLike) -> _Array:
        total = np.broadcast_to(values, self.receivers.shape).astype(float).ravel()
        ahead = self.receivers.ravel().copy()
        ahead[ahead == np.arange(ahead.size)] = -1
        cells = np.flatnonzero(ahead >= 0)
        while cells.size:
            targets = ahead[cells]
            join.at(total, targets, total[cells])
            ahead[cells] = further = ahead[targets]
            cells = cells[further >= 0]
        return total.reshape(self.receivers.shape)


def route_flow(heights_m: _Array, dx_m: float, dy_m: float) -> Drainage:
    """North is at the top, and a missing height is NaN."""
    z = np.pad(heights_m, 1, constant_values=np.nan)
    is_known = np.isfinite(z)
    is_edge = is_known & ~ndimage.binary_erosion(is_known, np.ones((3, 3)))
    cells, flat = np.flatnonzero(is_known), z.ravel()
    offsets = [rows * z.shape[1] + columns for rows, columns in _STEPS]
    lengths_m = [float(np.hypot(rows * dy_m, columns * dx_m)) for rows, columns in _STEPS]
    receivers = _steepest(flat, cells, offsets, lengths_m)
    filled = _filled(flat, cells, receivers, is_edge.ravel(), offsets)
    receivers = _steepest(filled, cells, offsets, lengths_m)
    level = cells[(receivers[cells] == cells) & ~is_edge.ravel()[cells]]
    if level.size:
        receivers[level] = _across_flats(filled, level, offsets, lengths_m)
    rows, columns = np.divmod(receivers.reshape(z.shape)[1:-1, 1:-1], z.shape[1])
    own_rows, own_columns = np.ogrid[1 : z.shape[0] - 1, 1 : z.shape[1] - 1]
    step_m = np.hypot((rows - own_rows) * dy_m, (columns - own_columns) * dx_m)
    return Drainage((rows - 1) * heights_m.shape[1] + columns - 1, step_m, is_edge[1:-1, 1:-1])


def _steepest(z: _Array, cells: _Array, offsets: list[int], lengths_m: list[float]) -> _Array:
    own, best, way = z[cells], np.zeros(cells.size, z.dtype), np.zeros(cells.size, np.intp)
    for offset, length_m in zip(offsets, lengths_m, strict=True):
        fall = (own - z[cells + offset]) / length_m
        np.putmask(way, fall > best, offset)
        np.fmax(best, fall, out=best)
    receivers = np.arange(z.size)
    receivers[cells] += way
    return receivers


def _along_chains(join: np.ufunc, parents: _Array, values: _Array) -> _Array:
    """Joins the values from each node to its root, whose own value must change nothing."""
    while True:
        values, further = join(values, values[parents]), parents[parents]
        if np.array_equal(further, parents):
            return np.asarray(values)
        parents = further


def _filled(z: _Array, cells: _Array, receivers: _Array, is_edge: _Array, offsets: list[int]) -> _Array:
    pits = cells[(receivers[cells] == cells) & ~is_edge[cells]]
    if not pits.size:
        return z
    count = pits.size + 1
    basin = np.zeros(z.size, np.intp)  # 0 is all that drains off the grid
    basin[pits] = np.arange(1, count)
    basin = _along_chains(np.maximum, np.where(is_edge, np.arange(z.size), receivers), basin)
    pairs, heights = [], []
    for offset in offsets[:4]:
        here = cells[(basin[cells] != basin[cells + offset]) & np.isfinite(z[cells + offset])]
        one, other = basin[here], basin[here + offset]
        pairs.append(np.minimum(one, other) * count + np.maximum(one, other))
        heights.append(np.maximum(z[here], z[here + offset]))
    pair, which = np.unique(np.concatenate(pairs), return_inverse=True)
    pass_m = np.full(pair.size, np.inf, z.dtype)
    np.minimum.at(pass_m, which, np.concatenate(heights))
    levels_m, rank = np.unique(pass_m, return_inverse=True)  # ranks, since a weight of 0 would be no edge
    graph = sparse.csr_matrix((rank + 1.0, np.divmod(pair, count)), (count, count))
    tree = csgraph.minimum_spanning_tree(graph).tocoo()
    parents = csgraph.breadth_first_order(tree, 0, directed=False)[1].clip(0)
    spill_m = np.full(count, -np.inf, z.dtype)
    children = np.where(parents[tree.col] == tree.row, tree.col, tree.row)
    spill_m[children] = levels_m[tree.data.astype(int) - 1]
    return np.asarray(np.maximum(z, _along_chains(np.maximum, parents, spill_m)[basin]))


def _across_flats(z: _Array, level: _Array, offsets: list[int], lengths_m: list[float]) -> _Array:
    """Each level cell's next step on the shortest way off its flat."""
    ends = [level[z[level + offset] == z[level]] for offset in offsets]
    starts = np.concatenate([each + offset for each, offset in zip(ends, offsets, strict=True)])
    weights = np.repeat(lengths_m, [each.size for each in ends])
    graph = sparse.csr_matrix((weights, (starts, np.concatenate(ends))), (z.size, z.size))
    is_exit = np.zeros(z.size, bool)
    is_exit[starts] = True
    is_exit[level] = False
    found = csgraph.dijkstra(graph, indices=np.flatnonzero(is_exit), min_only=True, return_predecessors=True)
    return np.asarray(found[1][level])
