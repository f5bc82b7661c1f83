"""OpenDocument sheets, streamed. calamine would hold them whole, and lose errors and leading zeros."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from geohazard.files.archives import open_archive
from geohazard.files.limits import check_columns
from geohazard.files.numerals import ErrorCell, StoredNumber
from geohazard.files.table import BATCH_CHARACTERS
from geohazard.files.workbooks.cells import (
    NO_RESULT,
    Sheet,
    SheetRow,
    number_text,
    number_writer,
    too_large,
)
from geohazard.files.workbooks.parts import Part, Tag, unprefixed

_MAX_SHEETS_AND_STYLES = 100_000
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
# A whole number shown as 002, HP-007, K62+400 or 109°19′30″ means what it shows.
_MEANT_AS_SHOWN = re.compile(r"(?:[^\W\d]+-?)?0\d+|[A-Za-z]*\d+\+\d{3}(?:[.,]\d+)?|-?\d+[°度]\d+['′分].*|.*%")
# Any other may be shown rounded, so it is written again in the format that its looks betray.
_FORMATS = (
    (re.compile(r"[A-Za-z]*\d+\+\d{3}(?:[.,]\d+)?"), "0+000"),
    (re.compile(r"-?\d+[°度]\d+['′分]\d.*"), "0°00′00″"),
    (re.compile(r".*%"), '0"%"'),
)
_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")


def ods_sheets(path: Path) -> list[Sheet]:
    sheets: list[Sheet] = []
    hidden_styles, style = set(), ""
    with open_archive(path) as archive:
        for tag, attributes, _ in Part(archive, "content.xml"):
            if attributes is None or tag not in ("style", "table-properties", "table"):
                continue
            named = unprefixed(attributes)
            if tag == "style":
                style = named.get("name", "")
            elif tag == "table":
                rows = partial(_rows, path, len(sheets))
                sheets.append(
                    Sheet(named.get("name", ""), named.get("style-name") in hidden_styles, rows, dict)
                )
            elif named.get("display") == "false":
                hidden_styles.add(style)
            if len(sheets) + len(hidden_styles) > _MAX_SHEETS_AND_STYLES:
                raise too_large()
    return sheets


def _rows(path: Path, place: int) -> Iterator[SheetRow]:
    with open_archive(path) as archive:
        part = Part(archive, "content.xml")
        tags = iter(part)
        for tag, attributes, _ in tags:
            if tag == "table" and attributes is not None and (place := place - 1) < 0:
                break
        number = 1
        merged: dict[int, tuple[int, str]] = {}
        for tag, attributes, _ in tags:
            if tag == "table":
                return
            if tag == "table-row" and attributes is not None:
                repeats = int(unprefixed(attributes).get("number-rows-repeated", 1))
                if cells := _cells(tags, number, merged):
                    above = {column: text for column, (last, text) in merged.items() if last >= number}
                    for repeat in range(repeats):
                        yield number + repeat, above | cells, part.fraction_read
                number += repeats


def _cells(tags: Iterator[Tag], number: int, merged: dict[int, tuple[int, str]]) -> dict[int, str]:
    cells: dict[int, str] = {}
    column = characters = 0
    for tag, attributes, _ in tags:
        if attributes is None:
            break
        named = unprefixed(attributes)
        repeats = int(named.get("number-columns-repeated", 1))
        text = _value(named, _shown(tags))
        if text and tag == "table-cell":
            check_columns(column + repeats)
            if (characters := characters + len(text) * repeats) > BATCH_CHARACTERS:
                raise too_large()
            cells.update(dict.fromkeys(range(column, column + repeats), text))
            if (spanned := int(named.get("number-rows-spanned", 1))) > 1:
                merged[column] = number + spanned - 1, text
        column += max(repeats, 1)
    return cells


def _shown(tags: Iterator[Tag]) -> str | None:
    """The paragraphs of the cell just opened, without its comments and drawings."""
    shown: str | None = None
    depth, is_in_paragraph = 0, False
    for tag, attributes, text in tags:
        if is_in_paragraph:
            shown = (shown or "") + text
            if attributes is not None and tag == "s":
                shown += " " * min(int(unprefixed(attributes).get("c", 1)), 1000)
            elif attributes is not None:
                shown += {"tab": "\t", "line-break": "\n"}.get(tag, "")
            if len(shown) > BATCH_CHARACTERS:
                raise too_large()
        depth += -1 if attributes is None else 1
        if depth < 0:
            break
        if depth == 0:
            is_in_paragraph = False
        elif depth == 1 and tag == "p" and attributes is not None:
            shown, is_in_paragraph = "" if shown is None else shown + "\n", True
    return shown


def _value(cell: dict[str, str], shown: str | None) -> str:
    sort = cell.get("value-type")
    if sort == "error" or ("formula" in cell and _ERROR.fullmatch(shown or "")):
        return ErrorCell(shown or "#VALUE!")
    if "formula" in cell and sort is None and shown is None:
        return NO_RESULT
    if "date-value" in cell:
        return cell["date-value"].replace("T", " ").removesuffix(" 00:00:00")
    if "boolean-value" in cell:
        return cell["boolean-value"].upper()
    if sort == "percentage":
        return f"{float(cell['value']) * 100:.15g}%"
    if sort in ("float", "currency"):
        return _number(float(cell["value"]), (shown or "")[:100])
    # Degrees are often kept as hours, to be shown with their minutes and seconds.
    if (duration := _DURATION.fullmatch(cell.get("time-value", ""))) and re.search("[°度]", shown or ""):
        return "{}{}°{}′{}″".format(*duration.groups())
    return cell.get("string-value") or shown or ""


def _number(value: float, shown: str) -> str:
    if not _MEANT_AS_SHOWN.fullmatch(shown):
        return StoredNumber(number_text(value))
    if value.is_integer():
        return shown
    number_format = next((code for looks, code in _FORMATS if looks.fullmatch(shown)), "")
    return number_writer(number_format, False)(value)
