"""The import page's forms. Fields go by position, since a header or a cell may hold any text."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from flask import request

from geohazard.common.text import optional_text
from geohazard.features.exchange.files.point_fields import answer_header
from geohazard.features.exchange.services.import_choices import AS_TEXT, ImportChoices
from geohazard.features.rules.model.catalogue import PARTS, Catalogue
from geohazard.files.cells import parse_number
from geohazard.files.options import Wording
from geohazard.refusal import Problem, Refusal, msg
from geohazard.web.form_fields import parsed
from geohazard.web.language import _, pick

Options = list[tuple[str, str]]
CANNOT_TELL = "-"
_MAX_CHARACTERS = 4000  # room for WKT


class Question(NamedTuple):
    """A wording of the file that the catalogue does not know."""

    name: str
    wording: Wording  # a kind's has no key
    subject: str
    rows: int
    options: Options
    chosen: str


def field_labels(catalogue: Catalogue) -> dict[str, str]:
    return {
        AS_TEXT: _("Keep as text"),
        "code": _("Code"),
        "name": _("Name"),
        "kind": _("Kind"),
        "lon": _("Longitude or easting"),
        "lat": _("Latitude or northing"),
        "chainage": _("Chainage"),
        "inspected_on": _("Date of inspection"),
        "expert_grade": _("Engineer's own grade"),
        **{part: part.replace("_prime", "′") for part in PARTS},
        **{factor.id: f"{factor.id} · {pick(factor.label)}" for factor in catalogue.consequence},
    }


def index_labels(catalogue: Catalogue) -> dict[str, str]:
    labels = {
        answer_header(i.id): f"{pick(i.label)} ({i.id})" for kind in catalogue.kinds for i in kind.indexes
    }
    return dict(sorted(labels.items(), key=lambda item: item[1]))


def kind_options(catalogue: Catalogue) -> Options:
    return [(kind.id, pick(kind.label)) for kind in catalogue.kinds]


def columns_chosen(before: ImportChoices, headers: Sequence[str], catalogue: Catalogue) -> ImportChoices:
    texts = {
        name: optional_text(name, request.form.get(name), _MAX_CHARACTERS)
        for name in ("sheet", "encoding", "crs")
    }
    picked = {
        "dates": _one_of("dates", ("dmy", "mdy")),
        "decimal": _one_of("decimal", ("point", "comma")),
        "order": _one_of("order", ("lat-lon", "lon-lat")),
        "all_sheets": "all_sheets" in request.form,
        "kind": _one_of("kind", catalogue.kinds_by_id),
    }
    others = {
        "within_m": parsed("within", parse_number),
        "as_candidates": "as_candidates" in request.form,
        "where": _filters(headers),
        "columns": _columns(headers, catalogue),
    }
    return before.model_copy(update=texts | picked | others)


def questions(result: Mapping[str, Any], choices: ImportChoices, catalogue: Catalogue) -> list[Question]:
    """Those already answered stay listed, so that a remembered answer can be seen and changed."""
    found = []
    unchosen = pick(catalogue.kind(choices.kind).label) if choices.kind in catalogue.kinds_by_id else None
    kinds = [("", _("The default: %(kind)s", kind=unchosen) if unchosen else _("Leave unclassified"))]
    kinds += kind_options(catalogue)
    for place, (text, rows) in enumerate(result["kinds"]):
        chosen = choices.kinds.get(text, "")
        found.append(Question(f"kind{place}", Wording("", "", text), _("Kind"), rows, kinds, chosen))
    states = dict(choices.states)
    for place, (parts, rows) in enumerate(result["states"]):
        wording = Wording(*parts)
        kind = catalogue.kinds_by_id.get(wording.kind)
        if wording.kind and not (kind and wording.key in kind.indexes_by_id):
            continue  # the catalogue has changed since the preview
        asked = kind.indexes_by_id[wording.key] if kind else catalogue.factor(wording.key)
        subject = f"{pick(kind.label)} · {pick(asked.label)}" if kind else pick(asked.label)
        options = [("", _("Reject these rows")), (CANNOT_TELL, _("Cannot tell"))]
        options += [(state.id, pick(state.label)) for state in asked.states]
        chosen = (states[wording] or CANNOT_TELL) if wording in states else ""
        found.append(Question(f"state{place}", wording, subject, rows, options, chosen))
    return found


def wordings_chosen(before: ImportChoices, asked: Sequence[Question]) -> ImportChoices:
    """`before` itself, if every answer stands."""
    kinds, states = dict(before.kinds), dict(before.states)
    for question in asked:
        chosen = _one_of(question.name, dict(question.options))
        if question.wording.key:
            states.pop(question.wording, None)
            states |= {question.wording: "" if chosen == CANNOT_TELL else chosen} if chosen else {}
        else:
            kinds.pop(question.wording.text, None)
            kinds |= {question.wording.text: chosen} if chosen else {}
    rows_are = _one_of("rows_are", ("corrections", "visits"))
    corrects = before.corrects if rows_are is None else rows_are == "corrections"
    if (kinds, states, corrects) == (before.kinds, dict(before.states), before.corrects):
        return before
    return before.model_copy(update={"kinds": kinds, "states": list(states.items()), "corrects": corrects})


def _one_of(name: str, known: Sequence[str] | Mapping[str, object]) -> str | None:
    value = request.form.get(name) or None
    if value is not None and value not in known:
        raise Refusal.at(name, msg("choose one from the list"))
    return value


def _filters(headers: Sequence[str]) -> list[tuple[str, str]]:
    by_place = {str(place): header for place, header in enumerate(headers)}
    filters = []
    for name in (name for name in request.form if name.startswith("where")):
        place = _one_of(name, by_place)
        text_name = name.replace("where", "contains", 1)
        text = optional_text(text_name, request.form.get(text_name), _MAX_CHARACTERS)
        if text and place is None:
            raise Refusal.at(name, msg("choose one from the list"))
        if text and place is not None:
            filters.append((by_place[place], text))
    return filters


def _columns(headers: Sequence[str], catalogue: Catalogue) -> dict[str, str]:
    labels = field_labels(catalogue) | index_labels(catalogue)
    columns: dict[str, str] = {}
    problems = []
    for place, header in enumerate(headers):
        if field := _one_of(f"column{place}", labels):
            if field != AS_TEXT and field in columns.values():
                cause = msg("another column is already %(field)s", field=labels[field])
                problems.append(Problem(cause, column=f"column{place}"))
            columns[header] = field
    if problems:
        raise Refusal.of(problems)
    return columns
