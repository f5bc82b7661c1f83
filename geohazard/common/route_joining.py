"""One route from lines that come in any order and direction, with gaps, branches and doubles."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geohazard.common import geodesy
from geohazard.common.arrays import Floats

WIDEST_GAP_M = 200.0
_SAME_PLACE_M = 0.1


class Joined(NamedTuple):
    coordinates: Floats
    parts_reversed: int
    gaps_m: list[float]
    left_out: list[Floats]  # longest first
    left_out_km: float


class _Edge(NamedTuple):
    to: int
    length_m: float
    part: int | None  # None bridges a gap
    is_reversed: bool = False


class _Groups:
    """Which nodes are connected."""

    def __init__(self, count: int) -> None:
        self._leader = list(range(count))

    def of(self, node: int) -> int:
        while self._leader[node] != node:
            self._leader[node] = self._leader[self._leader[node]]
            node = self._leader[node]
        return node

    def unite(self, one: int, other: int) -> None:
        self._leader[self.of(one)] = self.of(other)


def join_parts(parts: Sequence[Floats], widest_gap_m: float = WIDEST_GAP_M) -> Joined:
    """The direct way between the two ends that lie farthest apart along the lines, so no stretch is run twice.

    It points the way that most of its length was drawn.
    """
    lengths_m = [float(geodesy.steps_m(part).sum()) for part in parts]
    ends_m = geodesy.in_space_m(*np.array([part[end] for part in parts for end in (0, -1)]).T).T
    rounded, end_nodes = np.unique((ends_m / _SAME_PLACE_M).round() + 0.0, axis=0, return_inverse=True)
    nodes_m = rounded * _SAME_PLACE_M
    edges: list[list[_Edge]] = [[] for _ in nodes_m]
    groups = _Groups(len(nodes_m))
    for part, (start, end) in enumerate(end_nodes.reshape(-1, 2).tolist()):
        edges[start].append(_Edge(end, lengths_m[part], part))
        edges[end].append(_Edge(start, lengths_m[part], part, is_reversed=True))
        groups.unite(start, end)
    _bridge_gaps(nodes_m, edges, groups, widest_gap_m)

    longest = int(np.argmax(lengths_m))
    ways = [[_Edge(0, lengths_m[longest], longest)]]  # a ring has no two ends
    for node in {groups.of(node) for node in range(len(nodes_m))}:
        ways.append(
            _farthest_way(edges, _farthest_way(edges, node)[-1].to if _leads_on(edges, node) else node)
        )
    way = max(ways, key=lambda way: sum(edge.length_m for edge in way if edge.part is not None))
    used = [(edge.part, edge.is_reversed) for edge in way if edge.part is not None]
    if sum(lengths_m[part] * (-1 if is_reversed else 1) for part, is_reversed in used) < 0:
        used = [(part, not is_reversed) for part, is_reversed in reversed(used)]
    unused = sorted(set(range(len(parts))) - {part for part, _ in used}, key=lambda part: -lengths_m[part])
    return Joined(
        np.concatenate([parts[part][:: -1 if is_reversed else 1] for part, is_reversed in used]),
        sum(is_reversed for _, is_reversed in used),
        [edge.length_m for edge in way if edge.part is None],
        [parts[part] for part in unused],
        sum(lengths_m[part] for part in unused) / 1000,
    )


def _leads_on(edges: list[list[_Edge]], node: int) -> bool:
    return any(edge.to != node for edge in edges[node])


def _bridge_gaps(nodes_m: Floats, edges: list[list[_Edge]], groups: _Groups, widest_gap_m: float) -> None:
    """Narrowest first. A loop line is tied in at both its ends, or the route could run back along it."""
    pieces = [groups.of(node) for node in range(len(nodes_m))]
    loose = [node for node, leaving in enumerate(edges) if len({edge.to for edge in leaving}) == 1]
    # Seen along the Earth's axis, distances only shrink: the tree misses no pair.
    flat = np.asarray(shapely.points(nodes_m[:, :2]))
    asked, others = shapely.STRtree(flat).query(flat[loose], "dwithin", widest_gap_m)
    ends = np.array(loose, dtype=int)[asked]
    gaps_m = np.linalg.norm(nodes_m[ends] - nodes_m[others], axis=1)
    near = gaps_m <= widest_gap_m
    untied = set(loose)
    for gap_m, end, other in sorted(
        zip(*(column[near].tolist() for column in (gaps_m, ends, others)), strict=True)
    ):
        if pieces[end] != pieces[other] and (end in untied or groups.of(end) != groups.of(other)):
            edges[end].append(_Edge(other, gap_m, None))
            edges[other].append(_Edge(end, gap_m, None))
            groups.unite(end, other)
            untied -= {end, other}


def _farthest_way(edges: list[list[_Edge]], origin: int) -> list[_Edge]:
    """The shortest way to the node that is farthest by it. A gap costs more than line, which is known ground."""
    costs_m: dict[int, float] = defaultdict(lambda: np.inf, {origin: 0.0})
    arrivals: dict[int, tuple[int, _Edge]] = {}
    waiting = [(0.0, origin)]
    while waiting:
        cost_m, node = heapq.heappop(waiting)
        for edge in edges[node]:
            further_m = cost_m + edge.length_m * (2 if edge.part is None else 1)
            if further_m < costs_m[edge.to]:
                costs_m[edge.to], arrivals[edge.to] = further_m, (node, edge)
                heapq.heappush(waiting, (further_m, edge.to))
    node = max(costs_m, key=costs_m.__getitem__)
    way = []
    while node != origin:
        node, edge = arrivals[node]
        way.append(edge)
    return way[::-1]
