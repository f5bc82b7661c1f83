"""An export's table in a reader's own words. The ids stay in a second row, by which it is imported again."""

from collections.abc import Iterable, Iterator

from geohazard.features.exchange.files.export.columns import Columns
from geohazard.features.exchange.files.export.contents import Export, Legend
from geohazard.features.exchange.files.point_answers import Kinds, readable_states
from geohazard.features.rules.model.catalogue import Factor, Index
from geohazard.files.plain_csv import Cell
from geohazard.refusal import msg

_LABELS = {
    "pipeline": msg("Pipeline"),
    "code": msg("Code"),
    "name": msg("Name"),
    "kind": msg("Kind"),
    "kind_wording": msg("Kind in the register"),
    "lon": msg("Longitude"),
    "lat": msg("Latitude"),
    "chainage_km": msg("Chainage (km)"),
    "offset_m": msg("Offset (m)"),
    "grade": msg("Grade"),
    "matrix_grade": msg("Grade by the matrix"),
    "raised_by": msg("Raised by"),
    "mitigate_by": msg("Mitigate by"),
    "status": msg("Status"),
    "work_state": msg("State of work"),
    "work_deadline": msg("Deadline of work"),
    "accepted_until": msg("Accepted until"),
    "provisional": msg("Provisional"),
    "p_r": msg("Probability"),
    "p_r_min": msg("Least probability"),
    "e": msg("Consequence"),
    "inspected_on": msg("Date of inspection"),
    "next_due": msg("Next due"),
    "synthetic": msg("Synthetic data"),
}
_PART_LABELS = {
    "H": msg("Likelihood of the hazard"),
    "H_prime": msg("Works that prevent the hazard"),
    "S": msg("Reach of the hazard to the pipe"),
    "V": msg("Vulnerability of the pipe"),
    "V_prime": msg("Works that protect the pipe"),
}


def labelled(
    export: Export,
    columns: Columns,
    headers: list[str],
    rows: Iterable[list[Cell]],
    legend: Legend,
    language: str,
) -> tuple[list[str], Iterator[list[Cell]]]:
    catalogue = export.catalogue
    reader = Kinds(catalogue)
    kinds = {kind: label for kind, label in legend.kind_labels.items() if reader.settle(label)[0] == kind}
    labels = [legend.say(found) if (found := (_LABELS | _PART_LABELS).get(name)) else "" for name in headers]
    states: dict[object, dict[int, dict[str, str]]] = {}
    for kind_id in export.kinds:
        kind = catalogue.kinds_by_id.get(kind_id)
        questions: list[Index | Factor] = [*catalogue.consequence, *(kind.indexes if kind else ())]
        states[kind_id] = {
            columns.answer_places[q.id]: readable_states(q.states, language) for q in questions
        }
        for question in questions:
            labels[columns.answer_places[question.id]] = question.label.pick(language)
    grades = dict(legend.grade_labels)
    words = {"kind": kinds, "grade": grades, "matrix_grade": grades}
    of_fields = {place: words[name] for place, name in enumerate(headers) if name in words}
    kind_place = headers.index("kind")

    def worded() -> Iterator[list[Cell]]:
        yield list(headers)
        for cells in rows:
            for place, wording in (*states[cells[kind_place]].items(), *of_fields.items()):
                if isinstance(cell := cells[place], str):
                    cells[place] = wording.get(cell, cell)
            yield cells

    return labels, worded()
