"""Where the table is among a sheet's rows: below titles, above totals and notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from geohazard.files.headers import fold
from geohazard.files.numerals import readings
from geohazard.files.table import Recogniser

ROWS_ABOVE_HEADER = 60
_ANGLE_PARTS = {"分", "秒", "min", "sec", "minutes", "seconds", "s"}
_UNITS = frozenset(
    {"", "m", "km", "mm", "cm", "in", "m2", "m3", "deg", "degree", "degrees", "dd", "dms", "yyyymmdd", "mpa"}
    | {"米", "千米", "公里", "毫米", "度", "度分秒", "年月日", "ft", "mi", "英尺", "英里"}
    | _ANGLE_PARTS
)
_TOTAL = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|[合总小共]\s*计)\s*(?:[:：(（\d].*)?", re.IGNORECASE | re.DOTALL
)
_NOTE = re.compile(
    r"(?:notes?|source|备?注|说明|(?:制表|填表|审核)(?:人|日期|单位)?)\s*[:：].*|```"
    r"|(?:prepared|compiled|checked|reviewed|approved) by\b.*",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True)
class Header:
    names: list[str]
    last_row: int  # counted from 1
    known_names: int


def find_header(rows: Sequence[Sequence[str]], recognise: Recogniser) -> Header | None:
    """The first of the rows that name most known columns; failing that, the first of the widest."""
    rows = [[cell.strip() for cell in row] for row in rows]
    candidates = [Header(list(row), n, recognise(row)) for n, row in enumerate(rows, 1) if any(row)]
    if not candidates:
        return None
    best = max(candidates, key=lambda one: (one.known_names, 0 if one.known_names else _filled(one.names)))
    # Cells merged over two rows leave some names in the upper row and some in the lower.
    for lower_row in (best.last_row, best.last_row + 1):
        if 2 <= lower_row <= len(rows) and not any(cell[:1].isdigit() for cell in rows[lower_row - 1]):
            pairs = zip_longest(rows[lower_row - 2], rows[lower_row - 1], fillvalue="")
            names = [lower or upper for upper, lower in pairs]
            if recognise(names) > best.known_names:
                best = Header(names, lower_row, recognise(names))
                break
    return _with_units(best, rows[best.last_row]) if best.last_row < len(rows) else best


def is_footer(cells: Sequence[str]) -> bool:
    """Whether a row opens as a total or a note does. Ask only of a row that is no valid record."""
    first, *rest = list(filter(None, cells)) or [""]
    # With a number beside it, "Source: the creek" is the name of a point.
    return bool(_TOTAL.fullmatch(first) or (_NOTE.fullmatch(first) and not any(map(readings, rest))))


def is_total(cells: Sequence[str]) -> bool:
    """Whether a row says that it is a total, even if it would make a valid record."""
    return fold(next(filter(None, cells), "")) in ("total", "totals", "grandtotal", "合计", "总计")


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _with_units(header: Header, below: Sequence[str]) -> Header:
    # A header that is merged downwards is in this row too.
    below = ["" if cell == name else cell for cell, name in zip_longest(below, header.names, fillvalue="")]
    if not any(below) or not all(fold(cell) in _UNITS for cell in below):
        return header
    pairs = zip_longest(header.names, below[: len(header.names)], fillvalue="")
    names = [f"{name} ({unit.strip('()[]（）')})" if name and fold(unit) else name for name, unit in pairs]
    # Under a merged "Latitude", minutes and seconds have no other name.
    names += [""] * (len(below) - len(names))
    names = [
        name or unit * (fold(unit) in _ANGLE_PARTS) for name, unit in zip_longest(names, below, fillvalue="")
    ]
    return Header(names, header.last_row + 1, header.known_names)
