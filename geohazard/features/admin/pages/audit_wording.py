"""An audit row as people read it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from flask import request

from geohazard.core.audit_labels import AuditLabels, labels_of
from geohazard.features.admin.services.audit_trail import ChoiceNames, Entry
from geohazard.features.analyses.services.analysis_types import analysis_types
from geohazard.features.remediation.model.plan_model import Choices
from geohazard.features.remediation.pages import work_labels
from geohazard.features.remediation.services.options import label_of
from geohazard.features.studies.services.studies import REPAIR
from geohazard.features.studies.services.study_methods import segment_methods
from geohazard.refusal import Message, msg
from geohazard.web.access import current_caller
from geohazard.web.formats import UNKNOWN, kind_label
from geohazard.web.grades import GRADES, grade_label
from geohazard.web.language import _, pick, translate
from geohazard.web.roles import ROLE_LABELS
from geohazard.web.site import current_site

_IDENTIFIERS = ("language", "part", "product", "rule", "security", "sha256", "source_id", "uuid")
_BY_GRADE = ("grades_before", "grades_after")
_ROLES = {str(role): label for role, label in ROLE_LABELS.items()}


class Detail(NamedTuple):
    label: str
    text: str
    is_raw: bool  # an identifier or a structure, as stored


def _labels() -> AuditLabels:
    return labels_of(current_site().store.features)


def action_options() -> list[tuple[str, str]]:
    return _options({action: translate(label) for action, label in _labels().actions.items()})


def subject_options() -> list[tuple[str, str]]:
    return _options({subject: translate(label) for subject, (label, _path) in _labels().subjects.items()})


def action_of(entry: Entry) -> str:
    return translate(_labels().actions.get(entry.row.action, entry.row.action))


def subject_of(entry: Entry) -> str:
    row = entry.row
    label = (
        translate(_labels().subjects[row.subject][0]) if row.subject in _labels().subjects else row.subject
    )
    return label if row.subject_id is None else f"{label} {entry.subject_name or row.subject_id}"


def link_of(entry: Entry) -> str | None:
    row = entry.row
    path = _labels().subjects[row.subject][1] if row.subject in _labels().subjects else None
    if path is None or entry.is_removed:
        return None
    return request.script_root + path.format(row.subject_id)


def details_of(entry: Entry) -> list[Detail]:
    """What changed reads "old → new"."""
    subject, details = entry.row.subject, dict(entry.row.details)
    if entry.choices:
        del details["choices"]
        details |= _choices_by_name(*entry.choices)
    before, after = details.pop("before", None), details.pop("after", None)
    if entry.row.action == "set_pipelines":
        return [Detail(_label(subject, "pipelines"), f"{_limit_text(before)} → {_limit_text(after)}", False)]
    if isinstance(before, dict | None) and isinstance(after, dict | None):
        old, new = before or {}, details | (after or {})
    else:
        old, new = {"": before}, details | {"": after}
    shown = []
    for key in new | old:
        is_changed = key in old and old[key] != new.get(key)
        values = [old[key], new.get(key)] if is_changed else [new.get(key)]
        if is_changed or values[0] not in (None, "", {}, []):
            text = " → ".join(_text(subject, key, value) for value in values)
            is_structure = key not in _BY_GRADE and any(isinstance(value, dict | list) for value in values)
            is_raw = key in _IDENTIFIERS or is_structure
            shown.append(Detail(_label(subject, key), text, is_raw))
    return shown


def _choices_by_name(choices: Choices, names: ChoiceNames) -> dict[str, object]:
    """Points by code, measures by label, and the terms that the planner changed."""

    def measure(key: str) -> str:
        found = names.measures.get(key)
        return pick(label_of(found)) if found else key

    def listed(notes: Mapping[int, Iterable[str]]) -> str:
        named = ((names.codes.get(id_, str(id_)), ", ".join(each)) for id_, each in notes.items())
        return "; ".join(f"{code} ({note})" if note else code for code, note in named)

    why = choices.why_excluded
    terms = choices.terms.model_dump(mode="json", exclude_defaults=True)
    return {
        "pinned": listed({id_: [measure(key)] if key else [] for id_, key in choices.pinned.items()}),
        "excluded": listed({id_: [why[id_].reason] if id_ in why else [] for id_ in choices.excluded}),
        "funded": listed({id_: map(measure, keys) for id_, keys in choices.funded.items()}),
        "running": listed({id_: map(measure, keys) for id_, keys in choices.running.items()}),
    } | {key: _text("plan", key, value) for key, value in terms.items()}


def _limit_text(names: list[str] | None) -> str:
    """None is no limit, which a dash would pass off as no pipeline."""
    return _("All") if names is None else ", ".join(names) or _("No pipeline")


def _options(labels: dict[str, str]) -> list[tuple[str, str]]:
    return [("", _("All")), *sorted(labels.items(), key=lambda option: option[1])]


def _label(subject: str, key: str) -> str:
    if (subject, key) == ("event", "kind"):
        return _("Source")
    return translate((work_labels.STEPS if subject == "work_roles" else _labels().details).get(key, key))


def _text(subject: str, key: str, value: Any) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if key in _BY_GRADE and value:
        return ", ".join(f"{grade_label(grade)} {value[grade]}" for grade in GRADES if grade in value)
    if isinstance(value, dict):
        filled = ((name, each) for name, each in value.items() if each not in (None, "", {}, []))
        return "; ".join(f"{_label('', name)}: {_text('', name, each)}" for name, each in filled) or UNKNOWN
    if isinstance(value, list):
        between = "; " if any(isinstance(each, dict | list) for each in value) else ", "
        return between.join(_text("", "", each) for each in value) or UNKNOWN
    if isinstance(value, float):
        return f"{value:.3f}" if key.endswith("_km") else f"{value:.12g}"
    if isinstance(value, str):
        return _word(subject, key, value)
    return UNKNOWN if value is None else str(value)


def _word(subject: str, key: str, stored: str) -> str:
    """An id that has no name today is shown as stored."""
    if words := _labels().words.get((subject, key)):
        return translate(words.get(stored, stored))
    if key == "role" or subject == "work_roles":
        return translate(_ROLES.get(stored, stored))
    if key == "kind":
        return translate(EVENT_SOURCES.get(stored, stored)) if subject == "event" else kind_label(stored)
    if key == "status":
        return translate(STATUSES.get(stored, stored))
    if key == "grade" and stored in GRADES:
        return grade_label(stored)
    if key == "sort" and (analysis_type := analysis_types(current_caller().store).get(stored)):
        return pick(analysis_type.label)
    if key == "method" and stored == REPAIR:
        return _("Interval AHP for a repair job")
    if key == "method" and (method := segment_methods().get(stored)):
        return translate(method.label)
    return stored


STATUSES: dict[str, Message] = {
    "pending": msg("Pending review"),
    "accepted": msg("Inspection accepted"),
    "returned": msg("Inspection returned"),
    "candidate": msg("Candidate"),
    "active": msg("Active point"),
    "screened_out": msg("Screened out"),
}

EVENT_SOURCES: dict[str, Message] = {
    "earthquake": msg("Earthquake feed"),
    "rain": msg("Rain gauge"),
    "declared": msg("Declared by hand"),
}
