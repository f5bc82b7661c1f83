"""A north-up grid on the Earth: from cells to coordinates and back, and the true size of its cells."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer

from geohazard.common import geodesy
from geohazard.common.arrays import Floats

Cells = NDArray[Any]
BLOCK_CELLS = 256
# A projection this true is taken at its word, as other programs take it.
_TRUE_ENOUGH = 0.005


class Box(NamedTuple):
    """Whole cells. It may reach beyond the grid."""

    row: int
    column: int
    height: int
    width: int

    @classmethod
    def around(cls, rows: ArrayLike, columns: ArrayLike, margin: float = 0) -> "Box":
        top, left = (int(np.floor(np.min(each) - margin)) for each in (rows, columns))
        bottom, right = (int(np.ceil(np.max(each) + margin)) for each in (rows, columns))
        return cls(top, left, bottom - top + 1, right - left + 1)

    def padded(self, cells: int) -> "Box":
        return Box(self.row - cells, self.column - cells, self.height + 2 * cells, self.width + 2 * cells)

    def within(self, other: "Box") -> "Box":
        top, left = max(self.row, other.row), max(self.column, other.column)
        bottom = min(self.row + self.height, other.row + other.height)
        right = min(self.column + self.width, other.column + other.width)
        return Box(top, left, max(bottom - top, 0), max(right - left, 0))

    def slices_in(self, outer: "Box") -> tuple[slice, slice]:
        top, left = self.row - outer.row, self.column - outer.column
        return slice(top, top + self.height), slice(left, left + self.width)

    def blocks(self, side: int = BLOCK_CELLS) -> Iterator["Box"]:
        """The squares of a fixed lattice that this touches."""
        for row in range(self.row // side * side, self.row + self.height, side):
            for column in range(self.column // side * side, self.column + self.width, side):
                yield Box(row, column, side, side)

    @property
    def is_empty(self) -> bool:
        return not (self.height and self.width)


@dataclass(frozen=True)
class Grid:
    """Row and column 0 are the centre of the north-west cell. `west` to `dy` are in the system's own unit."""

    crs: str
    west: float
    north: float
    dx: float
    dy: float
    height: int
    width: int

    @property
    def whole(self) -> Box:
        return Box(0, 0, self.height, self.width)

    def coarsened(self, level: int) -> "Grid":
        """Each level doubles the size of a cell."""
        by = 2**level
        height, width = -(-self.height // by), -(-self.width // by)
        return replace(self, dx=self.dx * by, dy=self.dy * by, height=height, width=width)

    def xy_of(self, rows: ArrayLike, columns: ArrayLike) -> tuple[Floats, Floats]:
        return self.west + (np.asarray(columns) + 0.5) * self.dx, self.north - (
            np.asarray(rows) + 0.5
        ) * self.dy

    def cells_of_xy(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        if unit_m(self.crs) is None:  # the short way round, for a grid across 180° or counted from 0 to 360
            middle = self.west + self.dx * self.width / 2
            with np.errstate(invalid="ignore"):
                x = x - 360 * np.round((x - middle) / 360)
        return (self.north - y) / self.dy - 0.5, (x - self.west) / self.dx - 0.5

    def lon_lat(self, rows: ArrayLike, columns: ArrayLike) -> tuple[Floats, Floats]:
        lon, lat = converted(self.crs, "EPSG:4326", *self.xy_of(rows, columns))
        with np.errstate(invalid="ignore"):
            return (lon + 180) % 360 - 180, lat

    def cells_at(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        """Rows and columns, with fractions. They are not finite where the system does not reach."""
        return self.cells_of_xy(*converted("EPSG:4326", self.crs, lon, lat))

    def holds(self, rows: Floats, columns: Floats) -> NDArray[np.bool_]:
        return (rows >= -0.5) & (rows < self.height - 0.5) & (columns >= -0.5) & (columns < self.width - 0.5)

    def spacing_m(self, box: Box) -> tuple[Floats, Floats]:
        """The ground that a cell spans to the east and to the north, as a column with a value for each row."""
        rows = np.linspace(box.row, box.row + box.height, 5)
        column = np.full(5, box.column + box.width / 2)
        lon, lat = self.lon_lat(
            [rows, rows, rows - 0.5, rows + 0.5], [column - 0.5, column + 0.5, column, column]
        )
        dx_m, dy_m = (geodesy.distances_m(lon[at], lat[at], lon[at + 1], lat[at + 1]) for at in (0, 2))
        if unit := unit_m(self.crs):
            stated = np.array([[self.dx * unit], [self.dy * unit]])
            if np.abs(np.array([dx_m, dy_m]) / stated - 1).max() < _TRUE_ENOUGH:
                dx_m, dy_m = stated.repeat(5, axis=1)
        each = np.arange(box.row, box.row + box.height)
        return np.interp(each, rows, dx_m)[:, None], np.interp(each, rows, dy_m)[:, None]

    def cell_m(self) -> float:
        """The side of a square as large as the middle cell."""
        dx_m, dy_m = self.spacing_m(Box(self.height // 2, self.width // 2, 1, 1))
        return float(np.sqrt(dx_m * dy_m).item())

    @staticmethod
    def outline(box: Box) -> tuple[Floats, Floats]:
        """Rows and columns of places all round a box."""
        along, ones = np.linspace(0, 1, 21), np.ones(21)
        down, across = np.r_[along, along, 0 * ones, ones], np.r_[0 * ones, ones, along, along]
        return box.row - 0.5 + down * box.height, box.column - 0.5 + across * box.width


def converted(source: str, target: str, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    east, north = np.asarray(x, float), np.asarray(y, float)
    if source == target:
        return east, north
    # pyproj would take an array of one for a scalar.
    given = (east.item(), north.item()) if east.size == 1 else (east, north)
    found = _transformer(source, target).transform(*given)
    return np.reshape(found[0], east.shape), np.reshape(found[1], east.shape)


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


@lru_cache(maxsize=64)
def unit_m(crs: str) -> float | None:
    """None for degrees."""
    system = CRS(crs)
    return None if system.is_geographic else float(system.axis_info[0].unit_conversion_factor)


def interpolated(values: Cells, rows: Floats, columns: Floats) -> Cells:
    """Bilinear. NaN outside, and where a missing value would count."""
    height, width = values.shape
    inside = (rows >= 0) & (rows <= height - 1) & (columns >= 0) & (columns <= width - 1)
    rows, columns = np.where(inside, rows, 0), np.where(inside, columns, 0)
    top, left = rows.astype(np.intp), columns.astype(np.intp)
    down, across = (rows - top).astype(values.dtype), (columns - left).astype(values.dtype)
    flat, first, right = values.ravel(), top * width + left, across > 0
    below = first + width * (down > 0)
    upper, lower = flat[first], flat[below]
    upper = upper + (flat[first + right] - upper) * across
    lower = lower + (flat[below + right] - lower) * across
    return np.where(inside, upper + (lower - upper) * down, np.nan)


def nearest(values: Cells, rows: Floats, columns: Floats) -> Cells:
    """NaN outside."""
    height, width = values.shape
    inside = (rows >= -0.5) & (rows < height - 0.5) & (columns >= -0.5) & (columns < width - 0.5)
    row, column = (np.where(inside, each + 0.5, 0).astype(np.intp) for each in (rows, columns))
    return np.where(inside, values[row, column], np.nan)
