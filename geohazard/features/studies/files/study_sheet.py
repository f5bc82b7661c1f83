"""A study's values as a sheet: a row for each segment, and each column's id in brackets in its header."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from geohazard.features.studies.model.editing import family_of
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.study_method import Column
from geohazard.files.formats import read_table
from geohazard.files.numerals import parse_number, shown
from geohazard.files.plain_xlsx import Sheet
from geohazard.refusal import Problem, Refusal, msg

_ID = re.compile(r"\[([^\[\]]+)\]\s*$")
_CODE, _FROM, _TO = "@code", "@from_km", "@to_km"
_MAX_PROBLEMS = 20
_SAME_END_KM = 0.001


def cell_value(column: Column, text: str) -> float | None:
    if not text.strip():
        return None
    value = parse_number(text)
    if fault := column.fault(value):
        raise Refusal(fault)
    return value


def values_sheet(inputs: Inputs, columns: Sequence[Column], word: Callable[[object], str]) -> Sheet:
    """`word` puts a label in the reader's language."""
    names = {_CODE: word(msg("Segment")), _FROM: word(msg("From (km)")), _TO: word(msg("To (km)"))}
    for column in columns:
        names[column.id] = " · ".join(word(each) for each in (column.label, column.part, column.hint) if each)
    cells = [inputs.cells(column.id) for column in columns]
    rows = (
        (segment.code, segment.from_km, segment.to_km, *(each[place] for each in cells))
        for place, segment in enumerate(inputs.segments)
    )
    return Sheet("values", [f"{name} [{key}]" for key, name in names.items()], rows)


def _blank_parts(texts: Mapping[str, str], by_id: Mapping[str, Column]) -> list[str]:
    """An index's votes are read together, or votes that were moved to another level would count twice."""
    parts = [key for key in texts if key in by_id and by_id[key].part and not by_id[key].required]
    filled = {family_of(key) for key in parts if texts[key]}
    return [key for key in parts if not texts[key] and family_of(key) in filled]


def read_values(path: Path, inputs: Inputs, columns: Sequence[Column]) -> dict[str, dict[int, float | None]]:
    """The filled cells, by column and segment's place. One fault refuses the whole file."""
    table = read_table(path, None, lambda cells: sum(bool(_ID.search(cell)) for cell in cells))
    by_id = {column.id: column for column in columns}
    found = _places_of_columns(table.headers, by_id)
    places = {segment.code: place for place, segment in enumerate(inputs.segments)}
    by_folded_code = {code.casefold(): code for code in places}
    cells: dict[str, dict[int, float | None]] = {key: {} for key in found if key in by_id}
    problems: list[Problem] = []
    seen: set[str] = set()
    for rows in table.batches():
        for at, row in enumerate(rows.numbers):
            texts = {key: rows.columns[place][at] for key, place in found.items()}
            code = texts.pop(_CODE)
            code = code if code in places else by_folded_code.get(code.casefold(), code)
            if fault := rows.faults.get(at) or _fault_in_code(code, places, seen):
                problems.append(Problem(fault, row))
                texts = {}
            seen.add(code)
            for key, text in texts.items():
                try:
                    if text and key in by_id:
                        cells[key][places[code]] = cell_value(by_id[key], text)
                    elif text:
                        _check_end(text, getattr(inputs.segments[places[code]], key[1:]))
                except Refusal as refusal:
                    problems.append(Problem(refusal.message, row, table.headers[found[key]]))
            for key in _blank_parts(texts, by_id):
                cells[key][places[code]] = None
            if len(problems) >= _MAX_PROBLEMS:
                raise Refusal.of(problems)
    if problems:
        raise Refusal.of(problems)
    if not any(cells.values()):
        raise Refusal(msg("the file holds no values"))
    return cells


def _places_of_columns(headers: Sequence[str], columns: Mapping[str, Column]) -> dict[str, int]:
    found: dict[str, int] = {}
    for place, header in enumerate(headers):
        if match := _ID.search(header):
            if match[1] in found:
                raise Refusal(msg("%(name)s is in the file twice", name=shown(match[1])))
            if match[1] not in (*columns, _CODE, _FROM, _TO):
                raise Refusal(msg("the study has no column %(name)s", name=shown(match[1])))
            found[match[1]] = place
    if _CODE not in found:
        raise Refusal(msg("use this study's template, and keep the ends of its headers in brackets"))
    return found


def _fault_in_code(code: str, places: Mapping[str, int], seen: set[str]) -> str | None:
    if code not in places:
        return msg("the study has no segment %(code)s", code=shown(code))
    return msg("%(name)s is in the file twice", name=shown(code)) if code in seen else None


def _check_end(text: str, km: float) -> None:
    """Codes are used again when a line is cut anew, so an old sheet could fill the wrong stretch."""
    if abs(parse_number(text) - km) > _SAME_END_KM:
        raise Refusal(msg("the study has %(km)s here, so this is another segment", km=f"{km:.3f}"))
