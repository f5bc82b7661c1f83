"""An empty register of one kind of hazard, with its states in drop-down lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO, Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from geohazard.features.exchange.files.point_answers import readable_states
from geohazard.features.exchange.files.point_fields import answer_header
from geohazard.features.rules.model.catalogue import Catalogue, Factor, Index, Kind, Text
from geohazard.files.workbooks.cells import KIND_NAME

_LAST_ROW = 1_048_575
_LISTS = "lists"
_SHEET = Text(en="Points", zh="灾害点")
_CANNOT_TELL = Text(en="Cannot tell", zh="无法判断")
_CHOOSE = Text(en="Choose from the list, or leave the cell blank.", zh="请从列表中选择，或留空。")
_FIELDS = {
    "code": (Text(en="Code", zh="编号"), Text(en="Unique in the pipeline.", zh="在同一管道内唯一。")),
    "name": (Text(en="Name", zh="名称"), Text(en="", zh="")),
    "kind": (Text(en="Kind", zh="灾害类型"), Text(en="May be left blank.", zh="可以留空。")),
    "lon": (Text(en="Longitude", zh="经度"), Text(en="WGS 84: 109.325, 109°19′30″E", zh="")),
    "lat": (Text(en="Latitude", zh="纬度"), Text(en="WGS 84: 38.11, 38°06′36″N", zh="")),
    "chainage": (
        Text(en="Chainage", zh="里程"),
        Text(en="K62+400 or km. Needed only without coordinates.", zh="K62+400 或千米数。无坐标时才需填写。"),
    ),
    "inspected_on": (Text(en="Inspection date", zh="巡查日期"), Text(en="2026-05-13", zh="")),
}
# As text, 001 keeps its zeros.
_NUMBER_FORMATS = {"code": "@", "name": "@", "inspected_on": "yyyy-mm-dd"}


@dataclass(frozen=True)
class _Column:
    header: str
    label: str
    help: str
    choices: Sequence[str] = ()


def write_template(stream: IO[bytes], catalogue: Catalogue, kind_id: str, language: str) -> None:
    """Row 1 holds labels for people, and row 2 the headers that the import reads."""
    kind = catalogue.kind(kind_id)
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet, lists = book.add_worksheet(_SHEET.pick(language)), book.add_worksheet(_LISTS)
        lists.hide()
        book.define_name(KIND_NAME, '="{}"'.format(kind.id.replace('"', '""')))
        label = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E9ECEF"})
        header = book.add_format({"font_color": "#555555", "bg_color": "#E9ECEF", "bottom": 1})
        sheet.set_row(0, 48)
        sheet.freeze_panes(2, 2)
        for place, column in enumerate(_columns(catalogue, kind, language)):
            number_format = book.add_format({"num_format": _NUMBER_FORMATS.get(column.header, "General")})
            sheet.set_column(place, place, 30 if column.choices else 16, number_format)
            sheet.write_string(0, place, column.label, label)
            sheet.write_string(1, place, column.header, header)
            for row, choice in enumerate(column.choices):
                lists.write_string(row, place, choice)
            sheet.data_validation(2, place, _LAST_ROW, place, _validation(column, place, language))


def _columns(catalogue: Catalogue, kind: Kind, language: str) -> list[_Column]:
    fields = [
        _Column(
            name, label.pick(language), hint.pick(language), [kind.label.pick(language)] * (name == "kind")
        )
        for name, (label, hint) in _FIELDS.items()
    ]
    questions: list[Index | Factor] = [*kind.indexes, *catalogue.consequence]
    return fields + [
        _Column(
            answer_header(one.id), one.label.pick(language), one.help.pick(language), _choices(one, language)
        )
        for one in questions
    ]


def _choices(question: Index | Factor, language: str) -> list[str]:
    return [*readable_states(question.states, language).values(), _CANNOT_TELL.pick(language)]


def _validation(column: _Column, place: int, language: str) -> dict[str, Any]:
    # Excel allows 255 characters in a message or a typed list, so the choices are on a sheet.
    hint = column.help if len(column.help) <= 255 else column.help[:254] + "…"
    if not column.choices:
        return {"validate": "any", "input_message": hint}
    return {
        "validate": "list",
        "source": f"={_LISTS}!{xl_range_abs(0, place, len(column.choices) - 1, place)}",
        "input_message": hint,
        "error_message": _CHOOSE.pick(language),
    }
