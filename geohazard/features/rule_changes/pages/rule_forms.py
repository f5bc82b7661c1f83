"""The forms that edit a draft. Each function puts the posted fields into the draft, as parsed JSON."""

import math
import re
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from flask import request

from geohazard.common.text import optional_text, required_text
from geohazard.features.rules.model.catalogue import WORKS_PARTS
from geohazard.features.rules.model.standard import GRADE_ORDER, GRADES
from geohazard.methods.index_scoring import FACTOR_RANGES, MAX_SCORE
from geohazard.refusal import NotFound, Problem, Refusal, msg

_MAX_CHARACTERS = 4_000
_MAX_ID_CHARACTERS = 100
_MAX_MONTHS = 1_200
_BLANK = {"en": "", "zh": ""}

Json = dict[str, Any]


def edit_standard(standard: Json) -> None:
    for name in ("plain", "bracketed"):
        standard["probability_limits"][name] = _limits(f"probability_limits.{name}", most=1)
    standard["consequence_limits"] = _limits("consequence_limits")
    standard["matrix"] = {row: [request.form.get(f"matrix.{row}.{n}") for n in range(5)] for row in GRADES}
    standard["actions"] = {grade: _text(f"actions.{grade}") for grade in GRADE_ORDER}
    standard["inspection_months"] = {grade: _months(f"inspection_months.{grade}") for grade in GRADES}
    for name in ("works_inspection_months", "mitigation_months"):
        standard[name] = _months(name)
    for grade, visit_kind in standard["visits_needed"].items():
        standard["visits_needed"][grade] = request.form.get(f"visits_needed.{grade}", visit_kind)


def edit_flag(standard: Json) -> None:
    """The one that the address names, or else a new one."""
    flags = standard["red_flags"]
    if "id" not in request.args:
        flags.append({"id": _new_id("id", flags)})
    flag = _entry(flags, request.args.get("id", flags[-1]["id"] if flags else None))
    if request.form.get("form") == "remove":
        flags.remove(flag)
        return
    ticked = (field for field in request.form if field.startswith("when."))
    when = {field.removeprefix("when."): request.form.getlist(field) for field in ticked}
    if not when:
        raise Refusal(msg("tick at least one answer that fires the flag"))
    grade, kinds = request.form.get("grade"), request.form.getlist("kinds")
    flag.update(grade=grade, when=when, kinds=kinds, reason=_text("reason"), action=_text("action"))


def edit_note(catalogue: Json) -> None:
    catalogue["note"] = _text("note", required=False)


def add_kind(catalogue: Json) -> None:
    """As a copy, because a kind needs indexes in every part before it can score."""
    copied = deepcopy(_entry(catalogue["kinds"], request.form.get("copied")))
    new = {"id": _new_id("id", catalogue["kinds"]), "label": _text("label"), "aliases": []}
    catalogue["kinds"].append(copied | new)


def remove_kind(catalogue: Json) -> None:
    catalogue["kinds"].remove(_kind(catalogue))


def edit_kind(catalogue: Json) -> None:
    aliases = optional_text("aliases", request.form.get("aliases"), _MAX_CHARACTERS) or ""
    _kind(catalogue).update(
        label=_text("label"),
        aliases=[line.strip() for line in aliases.splitlines() if line.strip()],
        limits=request.form.get("limits"),
        position_index=request.form.get("position_index") or None,
    )


def edit_part(catalogue: Json, part: str) -> None:
    kind = _kind(catalogue)
    kept = []
    for row, index in enumerate([index for index in kind["indexes"] if index["part"] == part]):
        if f"{part}.{row}.remove" in request.form:
            kind["indexes"].remove(index)
        else:
            typed = _number(f"{part}.{row}.weight", 0, None if "scale" in request.form else 1)
            if typed != round(index["weight"], 4):  # the form shows four decimals
                index["weight"] = typed
            kept.append(index)
    if _is_filled(f"{part}.new."):
        kept.append(_new_index(kind, part))
        kind["indexes"].append(kept[-1])
    if kind["position_index"] not in [index["id"] for index in kind["indexes"]]:
        kind["position_index"] = None
    if "scale" in request.form and (total := sum(index["weight"] for index in kept)) > 0:
        for index in kept:
            index["weight"] = round(index["weight"] / total, 9)


def edit_question(catalogue: Json) -> None:
    """An index, or with no kind in the address, a consequence factor."""
    is_index = "kind" in request.args
    question = _entry(
        _kind(catalogue)["indexes"] if is_index else catalogue["consequence"], request.args.get("id")
    )
    figure, limits = ("score", (0, MAX_SCORE)) if is_index else ("value", FACTOR_RANGES[question["id"]])
    states = [
        {
            "id": state_id,
            "label": _text(f"{row}.label"),
            figure: _number(f"{row}.figure", *limits),
            "up_to": _number(f"{row}.up_to", 0) if _is_filled(f"{row}.up_to") else None,
        }
        for row, state_id in _state_rows(question["states"])
    ]
    if len(states) < (2 if is_index else 1):
        raise Refusal(msg("an index needs at least two states, and a consequence factor one"))
    question.update(label=_text("label"), help=_text("help", required=False), states=states)


def without_places(refusal: Refusal) -> Refusal:
    """A place such as `kinds[3]` helps in a file. On the page of that kind it is noise."""
    if not refusal.problems:
        return refusal
    problems = [
        Problem(problem.message) if re.match(r"(kinds|consequence)(\[|$)", problem.column or "") else problem
        for problem in refusal.problems
    ]
    # A list is also reported as too short when its only entry was refused.
    return type(refusal).of(
        [problem for problem in problems if hasattr(problem.message, "template")] or problems
    )


def _state_rows(states: list[Json]) -> Iterator[tuple[str, str]]:
    for row, state in enumerate(states):
        if f"{row}.remove" not in request.form:
            yield str(row), state["id"]
    if _is_filled("new."):
        yield "new", _new_id("new.id", states)


def _new_index(kind: Json, part: str) -> Json:
    absent, present = ("No works", "无工程"), ("Effective works", "工程有效")
    if part not in WORKS_PARTS:
        absent, present = ("Favourable", "有利"), ("Unfavourable", "不利")
    return {
        "id": _new_id(f"{part}.new.id", kind["indexes"]),
        "part": part,
        "label": _text(f"{part}.new.label"),
        "help": _BLANK,
        "weight": _number(f"{part}.new.weight", 0, None if "scale" in request.form else 1),
        "states": [
            {"id": en.lower().replace(" ", "_"), "score": score, "label": {"en": en, "zh": zh}}
            for score, (en, zh) in ((0, absent), (MAX_SCORE, present))
        ],
    }


def _kind(catalogue: Json) -> Json:
    return _entry(catalogue["kinds"], request.args.get("kind"))


def _entry(entries: list[Json], entry_id: str | None) -> Json:
    for entry in entries:
        if entry["id"] == entry_id:
            return entry
    raise NotFound(msg("the catalogue has no %(id)s", id=entry_id or ""))


def _new_id(field: str, others: list[Json]) -> str:
    new = required_text(field, request.form.get(field), _MAX_ID_CHARACTERS)
    if any(other["id"] == new for other in others):
        raise Refusal.at(field, msg("the id %(id)s is used twice", id=new))
    return new


def _is_filled(prefix: str) -> bool:
    return any(typed.strip() for field, typed in request.form.items() if field.startswith(prefix))


def _text(field: str, *, required: bool = True) -> dict[str, str]:
    """One language is enough: the other falls back on it."""
    typed = {lang: request.form.get(f"{field}.{lang}", "").replace("\r\n", "\n") for lang in _BLANK}
    text = {lang: optional_text(f"{field}.{lang}", typed[lang], _MAX_CHARACTERS) or "" for lang in _BLANK}
    if required and text == _BLANK:
        raise Refusal.at(f"{field}.en", msg("must be filled in"))
    return text


def _limits(field: str, most: float | None = None) -> list[float]:
    limits = [_number(f"{field}.{step}", 0, most) for step in range(len(GRADES) - 1)]
    for step, (lower, upper) in enumerate(zip([0, *limits], limits, strict=False)):
        if upper <= lower:
            cause = msg("the limits are out of order: this must be above %(lower)s", lower=f"{lower:g}")
            raise Refusal.at(f"{field}.{step}", cause)
    return limits


def _months(field: str) -> int:
    months = _number(field, 1, _MAX_MONTHS)
    if not months.is_integer():
        raise Refusal.at(field, msg("must be a whole number of months"))
    return int(months)


def _number(field: str, least: float, most: float | None = None) -> float:
    typed = request.form.get(field, "")
    try:
        number = math.nan if "_" in typed else float(typed)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise Refusal.at(field, msg("must be a number"))
    if most is None and number < least:
        raise Refusal.at(field, msg("must not be negative"))
    if most is not None and not least <= number <= most:
        raise Refusal.at(
            field, msg("must be from %(least)s to %(most)s", least=f"{least:g}", most=f"{most:g}")
        )
    return number
