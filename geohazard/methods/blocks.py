"""Cut the transfer method's blocks from a drawn section.

A block ends at each point of the slip surface, and where that surface enters another layer. Its weight and
uplift are exact: the section is split into strips in which every line is straight and none crosses another.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby
from math import atan, cos, degrees, radians, tan
from typing import Protocol

import numpy as np
import shapely

from geohazard.methods._drawn_lines import Drawn, Line, read_line
from geohazard.methods._physical_ranges import check_ranges
from geohazard.methods.transfer_coefficient import Block
from geohazard.refusal import Refusal, msg

# A typed end seldom lies exactly on the ground.
_ON_GROUND_M = 0.1
# Above the rounding of coordinates far from the origin, and below anything that can be surveyed.
_HAIR_M = 1e-6
# A surface typed along a layer's top strays from it by the rounding of its heights.
_ON_BOUNDARY_M = 0.01
_MAX_LAYERS = 50


class Stratum(Protocol):
    """A layer, such as `bishop.Layer`."""

    @property
    def top(self) -> Drawn: ...
    @property
    def unit_weight_kn_m3(self) -> float: ...
    @property
    def cohesion_kpa(self) -> float: ...
    @property
    def friction_deg(self) -> float: ...


@dataclass(frozen=True, slots=True)
class CutBlocks:
    """From the head to the toe. Block i has its base between `base_points` i and i + 1."""

    blocks: tuple[Block, ...]
    base_points: tuple[tuple[float, float], ...]
    warnings: tuple[str, ...]


def cut_blocks(
    *,
    layers: Sequence[Stratum],
    slip_surface: Drawn,
    water_table: Drawn | None = None,
    ru: float = 0,
    slip_cohesion_kpa: float | None = None,
    slip_friction_deg: float | None = None,
    water_unit_weight_kn_m3: float = 9.81,
) -> CutBlocks:
    """`layers` run from the ground down. The slip zone's own strength, if given, replaces theirs."""
    check_ranges(ru=ru, water_unit_weight_kn_m3=water_unit_weight_kn_m3)
    check_ranges("slip_", cohesion_kpa=slip_cohesion_kpa, friction_deg=slip_friction_deg)
    if ru and water_table is not None:
        raise Refusal.at("ru", msg("give a water table or a pore pressure ratio, not both"))
    lines = _read_layers(layers)
    if water_table is not None:
        lines["water_table"] = read_line(water_table, "water_table")
    slip = read_line(slip_surface, "slip_surface")
    origin = slip[0].copy()
    slip, lines = slip - origin, {field: line - origin for field, line in lines.items()}
    edges = _strip_edges(slip, lines)
    middles, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    base = _height(slip, middles)
    heights = np.array([_height(line, middles) for line in lines.values()])
    tops = _exposed(heights[: len(layers)])
    thickness = -np.diff(np.maximum(np.vstack([tops, base]), base), axis=0)
    stress = np.array([layer.unit_weight_kn_m3 for layer in layers]) @ thickness
    pressure, warnings = ru * stress, []
    if water_table is not None:
        pressure = water_unit_weight_kn_m3 * np.maximum(np.minimum(heights[-1], tops[0]) - base, 0)
        if (heights[-1] > tops[0] + _ON_GROUND_M).any():
            warnings.append(msg("water above the ground is left out: the water table is taken at the ground"))

    segments = np.searchsorted(slip[:, 0], middles) - 1
    dips = [-atan(rise / run) for run, rise in np.diff(slip, axis=0)]
    strengths = [
        (
            layer.cohesion_kpa if slip_cohesion_kpa is None else slip_cohesion_kpa,
            layer.friction_deg if slip_friction_deg is None else slip_friction_deg,
        )
        for layer in layers
    ]
    beds = _beds(slip, list(lines.values())[: len(layers)], edges)
    blocks, cuts = [], [edges[0]]
    for (segment, bed), group in groupby(range(len(middles)), lambda at: (segments[at], beds[at])):
        strips, dip = list(group), dips[segment]
        weight = float(stress[strips] @ widths[strips])
        uplift = float(pressure[strips] @ widths[strips]) / cos(dip)
        length = float(widths[strips].sum()) / cos(dip)
        normal_kpa = max(weight * cos(dip) - uplift, 0) / length
        cohesion, friction = _weakest([strengths[at] for at in bed], normal_kpa)
        blocks.append(
            Block(
                weight_kn_m=weight,
                dip_deg=degrees(dip),
                length_m=length,
                cohesion_kpa=cohesion,
                friction_deg=friction,
                uplift_kn_m=uplift,
            )
        )
        cuts.append(edges[strips[-1] + 1])
    points = [(float(x), float(y)) for x, y in np.c_[cuts, _height(slip, np.array(cuts))] + origin]
    # The mass moves the way that lowers its centre of gravity.
    if sum(block.weight_kn_m * tan(radians(block.dip_deg)) for block in blocks) < 0:
        blocks = [replace(block, dip_deg=-block.dip_deg) for block in reversed(blocks)]
        points.reverse()
    return CutBlocks(tuple(blocks), tuple(points), tuple(warnings))


def _read_layers(layers: Sequence[Stratum]) -> dict[str, Line]:
    if not 1 <= len(layers) <= _MAX_LAYERS:
        raise Refusal.at("layers", msg("give 1 to %(most)s layers", most=_MAX_LAYERS))
    lines = {}
    for number, layer in enumerate(layers, 1):
        place = f"layers[{number}]."
        check_ranges(
            place,
            unit_weight_kn_m3=layer.unit_weight_kn_m3,
            cohesion_kpa=layer.cohesion_kpa,
            friction_deg=layer.friction_deg,
        )
        lines[place + "top"] = read_line(layer.top, place + "top")
    return lines


def _height(line: Line, distances: Line) -> Line:
    return np.asarray(np.interp(distances, line[:, 0], line[:, 1]))


def _exposed(tops: Line) -> Line:
    """As in Bishop's method, a layer cuts off those listed before it, and the ground cuts off all."""
    return np.asarray(np.minimum(np.maximum.accumulate(tops[::-1])[::-1], tops[0]))


def _strip_edges(slip: Line, lines: dict[str, Line]) -> Line:
    """The strips of the one stretch in which the slip surface is under the ground."""
    ground = next(iter(lines.values()))
    if (np.diff(slip[:, 0]) <= 2 * _HAIR_M).any():
        raise Refusal.at("slip_surface", msg("a block cannot have a vertical base: give that part a slope"))
    for end in (slip[:1], slip[-1:]):
        is_buried = end[0, 1] < _height(ground, end[:, 0])[0]
        if is_buried and shapely.Point(end[0]).distance(shapely.LineString(ground)) > _ON_GROUND_M + _HAIR_M:
            raise Refusal.at("slip_surface", msg("both ends of the slip surface must reach the ground"))
    edges = _breaks([slip, *lines.values()])
    middles = (edges[:-1] + edges[1:]) / 2
    buried = np.flatnonzero(_height(ground, middles) - _height(slip, middles) > _HAIR_M)
    if not buried.size:
        raise Refusal.at("slip_surface", msg("the slip surface does not pass under the ground"))
    if (np.diff(buried) > 1).any():
        raise Refusal.at("slip_surface", msg("the slip surface leaves the ground between its ends"))
    edges = edges[buried[0] : buried[-1] + 2]
    for field, line in lines.items():
        if line[0, 0] > edges[0] + _HAIR_M or line[-1, 0] < edges[-1] - _HAIR_M:
            raise Refusal.at(field, msg("must be drawn over the whole length of the slip surface"))
    return edges


def _breaks(lines: Sequence[Line]) -> Line:
    """Where any line bends or two cross, over the length of the first."""
    corners = _distinct(np.concatenate([line[:, 0] for line in lines]).clip(0, lines[0][-1, 0]))
    starts, widths = corners[:-1], np.diff(corners)
    # Sampled inside each interval, because a vertical face has two heights at its edge.
    samples = [(_height(line, starts + widths / 4), _height(line, starts + widths * 3 / 4)) for line in lines]
    found = [corners]
    for one, other in combinations(samples, 2):
        near, far = one[0] - other[0], one[1] - other[1]
        left, right = 1.5 * near - 0.5 * far, 1.5 * far - 0.5 * near
        cross = (left * right < 0) & (np.minimum(abs(left), abs(right)) > _HAIR_M)
        found.append(starts[cross] + widths[cross] * left[cross] / (left - right)[cross])
    return _distinct(np.concatenate(found))


def _distinct(distances: Line) -> Line:
    ordered = np.sort(distances)
    return ordered[np.r_[True, np.diff(ordered) > _HAIR_M]]


def _beds(slip: Line, tops: Sequence[Line], edges: Line) -> list[tuple[int, ...]]:
    """The layer at each strip's base, or the two between which that base runs."""
    middles = (edges[:-1] + edges[1:]) / 2
    above = _exposed(np.array([_height(top, middles) for top in tops])) - _height(slip, middles)
    # A short strip beside a crossing is close to the boundary too, but does not run along it.
    quarters = middles + np.diff(edges) / 4
    ahead = _exposed(np.array([_height(top, quarters) for top in tops])) - _height(slip, quarters)
    is_parallel = abs(ahead - above) < 0.01 * np.diff(edges) / 4
    is_along = is_parallel & (abs(above) < _ON_BOUNDARY_M + _HAIR_M)
    upper = ((above > 0) & ~is_along)[1:].sum(axis=0)
    lower = ((above > 0) | is_along)[1:].sum(axis=0)
    return [(int(one), int(other)) for one, other in zip(upper, lower, strict=True)]


def _weakest(strengths: Sequence[tuple[float, float]], normal_kpa: float) -> tuple[float, float]:
    return min(strengths, key=lambda each: each[0] + normal_kpa * tan(radians(each[1])))
