"""A line across a slope, typed or pasted as a distance and a height in metres on each line."""

import re
from collections.abc import Iterable, Sequence

from geohazard.files import numerals
from geohazard.files.options import DecimalMark
from geohazard.refusal import Refusal, msg

MAX_LINES = 2_000
# The surer first: Y is the height beside X, but the distance beside Z, and so is H beside V.
_HEIGHTS = (
    re.compile(
        r"height|elev|(?<![a-z])(?:alt|vert|(?:z|v|rl)(?![a-z]))|高[程度差]|标高|海拔|垂直|竖向",
        re.IGNORECASE,
    ),
    re.compile(r"level(?!\W*dist)|(?<![a-z])[hy](?![a-z])", re.IGNORECASE),
)
_DISTANCE = re.compile(r"dist|chainage|station|offset|horiz|(?<![a-z])x(?![a-z])|距|里程|桩号", re.IGNORECASE)
_TITLE = re.compile(r"profile|section|[剖断]面", re.IGNORECASE)
_EMPTY_ROW = "\ufeff \t\u3000,;"
_OTHER_UNIT = re.compile(r"(?<![a-z])(?:km|cm|mm|ft|feet)(?![a-z])|千米|公里|厘米|毫米", re.IGNORECASE)
_NUMBER_START = re.compile(r"(?<!\w)\d")
# The first that a line holds divides it. A bare comma comes last, since it may be a decimal mark.
_SEPARATORS = tuple(map(re.compile, (r"\t", r";", r'","', r"\s*,\s+|\s+,|、", r"\s+", r",")))


def read_section(text: str) -> list[tuple[float, float]]:
    """The pairs in the order given. Header lines are skipped, and heeded where they put height first."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip(_EMPTY_ROW)]
    if len(lines) > MAX_LINES:
        raise Refusal(msg("a section takes at most %(most)s lines", most=MAX_LINES))
    height_first = False
    while lines and _is_header(numerals.plain(lines[0][1])):
        header = numerals.plain(lines.pop(0)[1])
        if _OTHER_UNIT.search(header):
            raise Refusal(msg("the header names another unit: give distance and height in metres"))
        if not lines:
            raise Refusal(msg("%(text)s is not one distance and one height", text=numerals.shown(header)))
        if height := next(filter(None, (names.search(header) for names in _HEIGHTS)), None):
            height_first = _comes_first(height, header)
    rows = [(number, line, *_split(line)) for number, line in lines]
    parted = [cell for _, _, separator, cells in rows if separator != "," for cell in cells]
    decimal = _decimal_mark(parted)
    commas_in_numbers = any("," in cell for cell in parted)
    pairs = []
    for number, line, separator, cells in rows:
        try:
            # Among decimal commas, "12,5" is one number that has lost its partner.
            if len(cells) != 2 or not all(cells) or (separator == "," and commas_in_numbers):
                raise Refusal(msg("%(text)s is not one distance and one height", text=numerals.shown(line)))
            first, second = (numerals.parse_number(cell, decimal) for cell in cells)
        except Refusal as refusal:
            raise Refusal(msg("line %(line)s: %(cause)s", line=number, cause=refusal.message)) from refusal
        pairs.append((second, first) if height_first else (first, second))
    return pairs


def write_section(pairs: Iterable[Sequence[float]]) -> str:
    return "\n".join(", ".join(repr(float(value)).removesuffix(".0") for value in pair) for pair in pairs)


def _is_header(line: str) -> bool:
    """A title may have a number, as "Section 1-1" has."""
    return not _NUMBER_START.search(line) or bool(_TITLE.search(line))


def _comes_first(height: re.Match[str], header: str) -> bool:
    if distance := _DISTANCE.search(header):
        return height.start() < distance.start()
    return not (_TITLE.search(header) or any(map(str.isalpha, header[: height.start()])))


def _split(line: str) -> tuple[str, list[str]]:
    has_tab = "\t" in line
    line = numerals.plain(line.lstrip("\ufeff")).rstrip(",;").strip("()[] ")
    if has_tab and re.fullmatch(r"\S+", line):
        return "", [line]  # a spreadsheet's row with one cell empty
    for separator in _SEPARATORS:
        if separator.search(line):
            return separator.pattern, [cell.strip('" ') for cell in separator.split(line)]
    return "", [line]


def _decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The mark of the cells that can be read in only one way, if they agree."""
    marks = {mark for cell in cells if len(found := numerals.readings(cell)) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None
