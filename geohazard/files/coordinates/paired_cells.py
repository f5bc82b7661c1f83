"""Both coordinates in one cell, as two columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geohazard.files.coordinates.degrees import parse_angle
from geohazard.files.headers import fold, stem
from geohazard.files.numerals import is_blank, plain_if_short, shown
from geohazard.files.options import PairOrder, ReadOptions
from geohazard.files.table import Rows, Table
from geohazard.refusal import Refusal, msg

_NAMED = re.compile(
    "location|position|coord|gps|geopoint|lat.*l(?:on|ng)|l(?:on|ng).*lat|坐标|经.*纬|纬.*经|位置"
)
_FINE = re.compile(r"\d[.,]\d{3}|°|度")
_LATITUDE_FIRST = re.compile("lat.*l(?:on|ng)|纬度?经度|北纬东经")
# 经纬度 is the plain word for coordinates, and says nothing of their order.
_LONGITUDE_FIRST = re.compile("l(?:on|ng).*lat|经度纬度|东经北纬")
_LABELS = re.compile(r"(?:(lat(?:itude)?|纬度)|lon(?:g|gitude)?|lng|经度)\s*[:=]?\s*", re.IGNORECASE)
_FROM_A_FORM = re.compile(r"(-?[\d.]+) (-?[\d.]+) -?[\d.]+ [\d.]+")  # latitude, longitude, height, accuracy
_SEPARATORS = [
    re.compile(pattern)
    for pattern in (
        r"\s*[;/|、\n]\s*",
        r",\s+",
        ",",
        r"\s+",
        r"(?<=[NSEW])\s*(?=\d)",
        r"(?<=.)\s*(?=[NSEW]\s*\d|[北南]纬|[东西]经)",
    )
]
_METRES = re.compile(r"-?\d{5,8}(?:\.\d+)?")
_NORTH_OR_SOUTH, _EAST_OR_WEST = re.compile("[NS]|纬"), re.compile("[EW]|经")
_NEAR_ROUTE_M = 50_000


def with_pairs_split(table: Table, options: ReadOptions) -> Table:
    """For a table without other coordinates. The pair's own column stays, as text."""
    column = next((c for c in range(len(table.headers)) if _holds_pairs(table, c)), None)
    if column is None:
        return table
    pairs = list(filter(None, map(_pair, table.sample(column)[:200])))
    is_projected = _METRES.fullmatch(pairs[0][0]) is not None
    order = options.order or ("lon-lat" if is_projected else _order(table, column, options))

    def east_and_north(cell: str) -> tuple[str, str]:
        pair = _pair(cell)
        if pair is None:
            return ("", "") if is_blank(cell) else (cell, cell[:40] + " ?")
        return pair[::-1] if (_own_order(cell, pair) or order) == "lat-lon" else pair

    def batches() -> Iterator[Rows]:
        for rows in table.batches():
            split = zip(*map(east_and_north, rows.columns[column]), strict=True)
            yield replace(rows, columns=[*rows.columns, *map(list, split)])

    # As X and Y, metres are judged by the area of their system.
    names = ["X", "Y"] if is_projected and not options.order else ["lon", "lat"]
    return replace(table, headers=[*table.headers, *names], batches=batches)


def _holds_pairs(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sample(column)[:20] if not is_blank(cell)]
    is_named = _NAMED.search(fold(table.headers[column])) or stem(table.headers[column]) == "xy"
    # With a decimal comma, "38,1" is one number.
    pairs = [pair for pair in map(_pair, cells) if pair and (is_named or all(map(_FINE.search, pair)))]
    return sum(not "".join(pair).isdigit() or len(pair[0]) > 4 for pair in pairs) > len(cells) / 2


def _pair(cell: str) -> tuple[str, str] | None:
    text = _LABELS.sub("", plain_if_short(cell)).removeprefix("geo:").strip("()[] ")
    if match := _FROM_A_FORM.fullmatch(text):
        return match[1], match[2]
    for separator in _SEPARATORS:
        parts = [part.strip() for part in separator.split(text)]
        if len(parts) == 3 and all("." in part for part in parts[:2]):
            del parts[2]  # a height
        if len(parts) == 2 and all(_METRES.fullmatch(part) or _angle(part) is not None for part in parts):
            return parts[0], parts[1]
    return None


def _angle(text: str) -> float | None:
    try:
        return parse_angle(text)
    except Refusal:
        return None


def _own_order(cell: str, pair: tuple[str, str]) -> PairOrder | None:
    """What a cell says by its letters, its labels or its form."""
    if label := _LABELS.search(cell):
        return "lat-lon" if label[1] else "lon-lat"
    if _NORTH_OR_SOUTH.search(pair[0]) or _EAST_OR_WEST.search(pair[1]):
        return "lat-lon"
    if _EAST_OR_WEST.search(pair[0]) or _NORTH_OR_SOUTH.search(pair[1]):
        return "lon-lat"
    return "lat-lon" if _FROM_A_FORM.fullmatch(cell) or cell.startswith("geo:") else None


def _order(table: Table, column: int, options: ReadOptions) -> PairOrder:
    header = table.headers[column]
    cells = [
        cell for cell in table.sample(column)[:200] if (pair := _pair(cell)) and not _own_order(cell, pair)
    ]
    if not cells:
        return "lat-lon"  # each cell speaks for itself
    first, second = np.array([[_angle(part) or 0.0 for part in _pair(cell) or ()] for cell in cells]).T
    # One slip of the hand must not turn the whole file round.
    if np.mean(np.abs(first) > 90) > 0.5:
        return "lon-lat"
    if np.mean(np.abs(second) > 90) > 0.5 or _LATITUDE_FIRST.search(fold(header)):
        return "lat-lon"
    if _LONGITUDE_FIRST.search(fold(header)):
        return "lon-lat"
    if options.route is not None:
        as_written, swapped = (
            np.median(options.route.locate(lon.clip(-180, 180), lat.clip(-90, 90))[1]) < _NEAR_ROUTE_M
            for lon, lat in ((first, second), (second, first))
        )
        if as_written != swapped:
            return "lon-lat" if as_written else "lat-lon"
    cause = msg(
        "%(text)s could have its latitude or its longitude first: say which with --order",
        text=shown(cells[0]),
    )
    raise Refusal.at(header, cause)
