"""Blocks of Web Mercator tiles, which are the cells of the map's tallies."""

import math
from typing import NamedTuple

from geohazard.features.register.model.selection import Box
from geohazard.features.register.store.tallies import tile_of

_ROUNDING_DEG = 1e-9


class Tiles(NamedTuple):
    """The numbers of the outermost tiles. They grow to the east and to the south."""

    level: int
    west: int
    north: int
    east: int
    south: int

    def holds(self, x: int, y: int) -> bool:
        return self.west <= x <= self.east and self.north <= y <= self.south

    def is_on_edge(self, x: int, y: int) -> bool:
        return x in (self.west, self.east) or y in (self.north, self.south)

    def within(self, other: "Tiles") -> "Tiles":
        """The part of `other` that this block covers. `other` is of the same level or a finer one."""
        scale = 1 << (other.level - self.level)
        return Tiles(
            other.level,
            max(self.west * scale, other.west),
            max(self.north * scale, other.north),
            min((self.east + 1) * scale - 1, other.east),
            min((self.south + 1) * scale - 1, other.south),
        )

    def box(self) -> Box:
        """The first and last rows also hold the poles."""
        side = 1 << self.level

        def latitude(y: int) -> float:
            return math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y / side))))

        return Box(
            self.west / side * 360 - 180,
            -90.0 if self.south == side - 1 else latitude(self.south + 1),
            (self.east + 1) / side * 360 - 180,
            90.0 if self.north == 0 else latitude(self.north),
        )

    def box_within(self, box: Box) -> Box:
        """Sure to hold every point that is both in this block and in the box."""
        own = self.box()
        return Box(
            max(own.west - _ROUNDING_DEG, box.west),
            max(own.south - _ROUNDING_DEG, box.south),
            min(own.east + _ROUNDING_DEG, box.east),
            min(own.north + _ROUNDING_DEG, box.north),
        )


def tiles_under(box: Box, level: int) -> Tiles:
    """The box must not cross 180°."""
    return Tiles(level, *tile_of(box.west, box.north, level), *tile_of(box.east, box.south, level))


def runs_of(level: int, cells: set[tuple[int, int]]) -> list[Tiles]:
    """The same cells as few blocks: each a piece of a row or of a column."""
    left = set(cells)
    runs = []
    for x, y in sorted(cells):
        if (x, y) not in left:
            continue
        step_x, step_y = (1, 0) if (x + 1, y) in left else (0, 1)
        end = (x, y)
        while (following := (end[0] + step_x, end[1] + step_y)) in left:
            left.remove(following)
            end = following
        left.remove((x, y))
        runs.append(Tiles(level, x, y, *end))
    return runs
