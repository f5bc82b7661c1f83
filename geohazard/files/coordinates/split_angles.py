"""A coordinate that is spread over columns (degrees, minutes, seconds, hemisphere) as one column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from geohazard.files.coordinates.position_fields import DEGREE_NAMES
from geohazard.files.headers import fold, stem
from geohazard.files.numerals import plain, readings
from geohazard.files.table import Rows, Table

_DEGREES = re.compile(r"(.+?)(?:degrees?|degs?|dd?|度)|(?:degrees?|deg)(.+)")
_MINUTES = ("minutes", "minute", "mins", "min", "mm", "m", "分", "decimalminutes", "decmin")
_SECONDS = ("seconds", "second", "secs", "sec", "ss", "s", "秒")
_MARKS = (("'", "′"), ('"', "″"))
_HEMISPHERE = ("hemisphere", "hemi", "hem", "h", "direction", "dir", "ref", "半球", "方向", "方位")
_PAIRED = (
    ("ew", "we", "eastwest", "eorw", "东西", "东西经"),
    ("ns", "sn", "northsouth", "nors", "南北", "南北纬"),
)
_SHORT = (("lon", "long", "lng", "longitude", "经度"), ("lat", "latitude", "纬度"))
_LETTERS = {
    word: words[0].upper()
    for words in ("e east 东 东经", "w west 西 西经", "n north 北 北纬", "s south 南 南纬")
    for word in words.split()
}


class _Angle(NamedTuple):
    header: str
    degrees: int
    minutes: int | None
    seconds: int | None
    hemisphere: int | None


def with_whole_angles(table: Table) -> Table:
    """The table as it is, unless it has such columns."""
    angles = [angle for axis in (0, 1) for angle in _angles(table, axis)]
    if not angles:
        return table
    joined = {column for angle in angles for column in angle[2:]}
    kept = [column for column in range(len(table.headers)) if column not in joined]

    def batches() -> Iterator[Rows]:
        for rows in table.batches():
            whole = {angle.degrees: list(map(_joined, *map(rows.cells, angle[1:]))) for angle in angles}
            absent = frozenset(place for place, column in enumerate(kept) if column in rows.absent)
            yield replace(rows, columns=[whole.get(c) or rows.columns[c] for c in kept], absent=absent)

    names = {angle.degrees: angle.header for angle in angles}
    return replace(table, headers=[names.get(c, table.headers[c]) for c in kept], batches=batches)


def _angles(table: Table, axis: int) -> Iterator[_Angle]:
    headers = table.headers
    for column, header in enumerate(headers):
        match = _DEGREES.fullmatch(stem(header))
        is_named = stem(header) in DEGREE_NAMES[axis]
        base = (match[1] or match[2]) if match else stem(header)
        if base not in DEGREE_NAMES[axis] and not is_named:
            continue
        bases = (base, *_SHORT[axis])
        minutes = _part(headers, bases, _MINUTES, _MARKS[0], column + 1)
        seconds = None if minutes is None else _part(headers, bases, _SECONDS, _MARKS[1], minutes + 1)
        if minutes is not None and _are_decimal(table.sample(column)[:200]):
            minutes = seconds = None  # decimal degrees, beside the same position in parts
        hemisphere = _hemisphere(table, axis, bases, column, seconds or minutes or column)
        if minutes is not None or hemisphere is not None:
            yield _Angle(header if is_named else base, column, minutes, seconds, hemisphere)


def _part(
    headers: Sequence[str], bases: Sequence[str], words: Sequence[str], marks: Sequence[str], beside: int
) -> int | None:
    """A column that names the axis and the part, or the next column if it names the part alone."""
    named = {name for base in bases for word in words for name in (base + word, word + base)}
    if beside < len(headers):
        name = fold(headers[beside]).rstrip("0123456789")
        is_marked = name in ("", *bases) and headers[beside].rstrip(")）").endswith(tuple(marks))
        if not {name, stem(headers[beside])}.isdisjoint({*named, *words}) or is_marked:
            return beside
    return next(
        (column for column, header in enumerate(headers) if named & {fold(header), stem(header)}), None
    )


def _hemisphere(table: Table, axis: int, bases: Sequence[str], first: int, last: int) -> int | None:
    """Its cells must agree, since a slope's aspect is written with the same letters."""
    words = (*_HEMISPHERE, *_PAIRED[axis])
    named = {*_PAIRED[axis], *(n for base in bases for word in words for n in (base + word, word + base))}
    named |= {word + pair for word in _HEMISPHERE for pair in _PAIRED[axis]}
    named |= {pair + word for word in (*_HEMISPHERE, "indicator") for pair in _PAIRED[axis]}
    for column, header in enumerate(table.headers):
        name = fold(header).rstrip("0123456789")
        is_beside = column in (first - 1, last + 1) and name in ("", "hemisphere", "hemi", "hem", "半球")
        if name in named or is_beside:
            letters = [_LETTERS.get(fold(cell), "?") for cell in table.sample(column)[:200]]
            if sum(letter in ("EW", "NS")[axis] for letter in letters) > len(letters) / 2:
                return column
    return None


def _are_decimal(cells: Sequence[str]) -> bool:
    return sum(not _figure(cell).lstrip("+-NSEW ").isdigit() for cell in cells) > len(cells) / 2


def _figure(cell: str) -> str:
    """38.0 is 38, and -0 keeps its sign."""
    text = plain(cell).rstrip("°度'分\"秒")
    if not (found := readings(text, largest=999)):
        return text
    return "-" * text.startswith("-") + f"{min(map(abs, found.values())):.9f}".rstrip("0").removesuffix(".")


def _joined(degrees: str, minutes: str, seconds: str, hemisphere: str) -> str:
    """What makes no angle is left for the parser to refuse, with its row."""
    if not (degrees or minutes or seconds):
        return ""
    text = _figure(degrees)
    if minutes or seconds:
        parts = map(_figure, (degrees, minutes, seconds))
        text = "".join(
            f"{part}{mark}" if part else gap
            for part, mark, gap in zip(parts, "°'\"", ("?", "?", ""), strict=True)
        )
    letter = _LETTERS.get(fold(hemisphere), hemisphere)
    return text if letter in text else f"{text} {letter}"
