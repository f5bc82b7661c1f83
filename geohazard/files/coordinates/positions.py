"""Where each row is: by its geometry, by its coordinates, or else by its chainage."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from shapely.geometry.base import BaseGeometry

from geohazard.common.arrays import Floats
from geohazard.files.chainages import LONGEST
from geohazard.files.columns import ChainageColumn, Faults, LengthColumn, Parser
from geohazard.files.coordinates.axes import Axes
from geohazard.files.coordinates.crs import to_wgs84
from geohazard.files.coordinates.degrees import parse_angle
from geohazard.files.coordinates.outlines import locate, outline_wkb
from geohazard.files.headers import remarks, stem
from geohazard.files.numerals import is_blank, readings
from geohazard.files.options import ReadOptions
from geohazard.files.table import Rows, Table
from geohazard.refusal import Refusal, msg

_NEGATIVE_HEADERS = {"w", "west", "degw", "西经", "s", "south", "degs", "南纬"}


@dataclass
class Positions:
    """`x` and `y` are as written, and NaN where there is none."""

    x: Floats
    y: Floats
    lon: list[float | None]
    lat: list[float | None]
    chainage_km: list[float | None]
    outlines: dict[int, bytes] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class PositionReader:
    """`fields` may hold the columns of `lon`, `lat` and `chainage`."""

    def __init__(
        self, table: Table, fields: Mapping[str, int], options: ReadOptions, witnesses: Sequence[int] = ()
    ) -> None:
        self._table = table
        self.is_required = True  # whether a row without a position is at fault
        self._pair = (fields["lon"], fields["lat"]) if "lon" in fields else None
        self._uses_geometry = table.has_geometry and "lon" not in options.columns
        self._crs = options.crs or (table.crs if self._uses_geometry else None)
        headers = [table.headers[column] for column in self._pair or ()]
        self._headers: Sequence[str | None] = (None, None) if self._uses_geometry or not headers else headers
        self._axes = Axes(self._crs, self._headers, is_chosen="lon" in options.columns)
        if self._uses_geometry and self._axes.is_projected:
            self._pair = None  # properties need not be in the geometry's system
        witnesses = [*witnesses, *(self._pair or ())]
        self._parsers = [
            self._coordinate_parser(column, letters, options, witnesses)
            for column, letters in zip(self._pair or (), ("EW", "NS"), strict=False)
        ]
        self._chainage_column = column = fields.get("chainage")
        self._chainages = None if column is None else ChainageColumn(table, column, options, witnesses)

    def read(self, rows: Rows, faults: Faults) -> Positions:
        x, y = np.full((2, len(rows.numbers)), np.nan)
        outlines = _read_geometries(rows, x, y, faults) if self._uses_geometry else {}
        if self._pair:
            self._read_pair(self._pair, rows, x, y, faults)
        is_written = np.isfinite(x) & np.isfinite(y)
        warnings = self._axes.examine(x[is_written], y[is_written])
        east, north = (y, x) if self._axes.is_north_first else (x, y)
        lon, lat = to_wgs84(self._crs, east, north) if self._crs else (east, north)
        for place in np.flatnonzero(is_written & ~((np.abs(lon) <= 180) & (np.abs(lat) <= 90))).tolist():
            faults.add(place, *self._off_the_earth(east[place], north[place]))
        if (zeros := np.flatnonzero((x == 0) & (y == 0))).size:
            row = rows.numbers[zeros[0]]
            warnings.append(msg("row %(row)s lies at 0, 0, which often stands for no position", row=row))
        found = Positions(x, y, lon.tolist(), lat.tolist(), [None] * len(x), warnings=warnings)
        for place, outline in outlines.items():
            try:
                found.outlines[place] = outline_wkb(outline, self._crs)
            except Refusal as refusal:
                faults.add(place, None, refusal.message)
        self._read_chainages(rows, np.flatnonzero(~is_written).tolist(), found, faults)
        return found

    def _coordinate_parser(
        self, column: int, hemispheres: str, options: ReadOptions, witnesses: Sequence[int]
    ) -> Callable[[Sequence[str], Faults], list[float | None]]:
        if self._axes.is_projected:
            return LengthColumn(self._table, column, options, witnesses)
        letters = "NSEW" if self._axes.may_be_north_first else hemispheres
        return Parser(self._table.headers[column], partial(parse_angle, hemispheres=letters))

    def _read_pair(self, pair: tuple[int, int], rows: Rows, x: Floats, y: Floats, faults: Faults) -> None:
        is_wanted = np.isnan(x)
        if not is_wanted.any():
            return
        cells = [rows.columns[column] for column in pair]
        if not is_wanted.all():
            cells = [
                [cell if wanted else "" for cell, wanted in zip(c, is_wanted, strict=True)] for c in cells
            ]
        for column, written, parser, into in zip(pair, cells, self._parsers, (x, y), strict=True):
            values = _clean_numbers(written, self._axes.is_projected)
            if values is None:
                values = np.array(parser(written, faults), dtype=float)
            header = self._table.headers[column]
            if _NEGATIVE_HEADERS.intersection([stem(header), *remarks(header)]):
                values = -np.abs(values)
            into[is_wanted] = values[is_wanted]
        for place in np.flatnonzero(np.isnan(x) != np.isnan(y)).tolist():
            missing = 0 if np.isnan(x[place]) else 1
            if is_blank(cells[missing][place]):
                cause = msg("is blank, but the other coordinate is given")
                faults.add(place, self._table.headers[pair[missing]], cause)

    def _off_the_earth(self, east: float, north: float) -> tuple[str | None, str]:
        east_header, north_header = self._headers[::-1] if self._axes.is_north_first else self._headers
        if self._axes.is_projected:
            return east_header, msg("the position cannot be converted from %(crs)s", crs=self._crs)
        if abs(east) > 180:
            return east_header, msg("a longitude must be from -180 to 180")
        if abs(east) <= 90 and abs(north) <= 180:
            return north_header, msg("a latitude must be from -90 to 90; the two may be swapped")
        return north_header, msg("a latitude must be from -90 to 90")

    def _read_chainages(self, rows: Rows, places: list[int], found: Positions, faults: Faults) -> None:
        if not places:
            return
        column = self._chainage_column
        header = self._headers[0] if column is None else self._table.headers[column]
        if self._chainages:
            written, cells = rows.cells(column), rows.cells(None)
            for place in places:
                cells[place] = written[place]
            found.chainage_km = self._chainages(cells, faults)
            found.warnings += self._chainages.warnings
        for place in places:
            found.lon[place] = found.lat[place] = None
            chainage_km = found.chainage_km[place]
            if chainage_km is None and self.is_required and place not in faults.by_place:
                faults.add(place, header, msg("there is no position: give coordinates or a chainage"))
            elif chainage_km is not None and abs(chainage_km) > LONGEST["km"]:
                faults.add(
                    place, header, msg("is too large for kilometres; for metres, add (m) to the header")
                )


def _read_geometries(rows: Rows, x: Floats, y: Floats, faults: Faults) -> dict[int, BaseGeometry]:
    outlines = {}
    for place, geometry in enumerate(rows.geometries or ()):
        try:
            located = locate(geometry) if geometry else None
        except Refusal as refusal:
            faults.add(place, None, refusal.message)
            continue
        if located:
            x[place], y[place], outline = located
            if outline is not None:
                outlines[place] = outline
    return outlines


def _clean_numbers(cells: Sequence[str], may_have_thousands: bool) -> Floats | None:
    """The fast path: a column of nothing but plain decimals and blanks."""
    text = "\n".join(cells)
    if not text.isascii() or text.encode().translate(None, b"0123456789.,-\n"):
        return None
    if may_have_thousands and "," in text:
        return None
    try:
        values = np.array([float(cell or "nan") for cell in text.replace(",", ".").split("\n")])
    except ValueError:
        return None
    if len(values) != len(cells) or np.isinf(values).any():
        return None
    small = np.flatnonzero(np.abs(values) < 1000).tolist() if may_have_thousands else []
    if any(len(readings(cells[place])) > 1 for place in small):
        return None
    return values
