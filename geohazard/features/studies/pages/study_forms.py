"""Reads the forms of a study's steps."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from typing import TypeVar

from flask import request

from geohazard.common.text import optional_text
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.studies.files.study_sheet import cell_value
from geohazard.features.studies.model.editing import Cells
from geohazard.features.studies.model.study_method import Column, Group, NodeField, Tier
from geohazard.files.numerals import parse_number
from geohazard.refusal import Problem, Refusal, msg
from geohazard.web.language import pick, translate

_MAX_LABEL_CHARACTERS = 120
_MAX_HELP_CHARACTERS = 1000
Value = TypeVar("Value")


def worded(label: object) -> str:
    """The study's own wording, or ours, in the reader's language."""
    return pick(label) if isinstance(label, Text) else translate(label)


def as_typed(value: float | str | None) -> str:
    """Every digit, so that saving a form again changes nothing."""
    if value is None or isinstance(value, str):
        return value or ""
    return format(Decimal(repr(value)), "f").removesuffix(".0")


def node(tier: Tier) -> tuple[Text, Text | None, dict[str, float | str]]:
    label = _text("label", _MAX_LABEL_CHARACTERS)
    if label is None:
        raise Refusal.at("label_en", msg("must be filled in"))
    read = _read((f"field-{field.id}", partial(_field, field)) for field in tier.fields)
    fields = {name.removeprefix("field-"): value for name, value in read.items() if value is not None}
    return label, _text("help", _MAX_HELP_CHARACTERS), fields


def weights(group: Group) -> dict[str, float]:
    read = _read((f"weight-{item.id}", _number) for item in group.items if group.takes_weights)
    return {name.removeprefix("weight-"): value for name, value in read.items() if value is not None}


def cells(columns: Sequence[Column], places: range) -> Cells:
    """A cell that the form did not send is left out, and so keeps its value."""
    names = {f"cell-{place}-{column.id}": (column, place) for column in columns for place in places}
    read = _read((name, partial(cell_value, names[name][0])) for name in names if name in request.form)
    found: dict[str, dict[int, float | None]] = {}
    for name, value in read.items():
        column, place = names[name]
        found.setdefault(column.id, {})[place] = value
    return found


def _read(readers: Iterable[tuple[str, Callable[[str], Value]]]) -> dict[str, Value]:
    found, problems = {}, []
    for name, read in readers:
        try:
            found[name] = read(request.form.get(name, "").strip())
        except Refusal as refusal:
            problems.append(Problem(refusal.cause, column=name))
    if problems:
        raise Refusal.of(problems)
    return found


def _number(text: str) -> float | None:
    return parse_number(text) if text else None


def _field(field: NodeField, text: str) -> float | str | None:
    if field.kind == "number":
        return _number(text)
    if text and field.kind == "choice" and text not in dict(field.choices):
        raise Refusal(msg("choose one of the answers offered"))
    return optional_text(field.id, text, _MAX_LABEL_CHARACTERS)


def _text(name: str, most: int) -> Text | None:
    en, zh = (optional_text(field, request.form.get(field), most) for field in (f"{name}_en", f"{name}_zh"))
    return Text(en=en or "", zh=zh or "") if en or zh else None
