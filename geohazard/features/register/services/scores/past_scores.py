"""An inspection's score as it was on arrival, under the catalogue and the standard of that day."""

from typing import NamedTuple

from geohazard.core.caller import Caller
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.point_explanation import AnswerLine, answer_lines
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.rules.model.explanation import Explanation, explain
from geohazard.features.rules.services import rules
from geohazard.refusal import NotFound, msg


class PastScore(NamedTuple):
    card: points.PointCard
    visit: InspectionRow
    then: Explanation
    now: Explanation
    lines: list[AnswerLine]


def explain_past_score(caller: Caller, point_id: int, inspection_id: int) -> PastScore:
    card = points.show_point(caller, point_id)
    visit = next((visit for visit in card.inspections if visit.id == inspection_id), None)
    if visit is None:
        raise NotFound(msg("there is no such inspection"))
    with caller.store.read() as connection:
        used = rules.at_versions(caller.store, connection, visit.catalogue_version, visit.standard_version)
    then, now = (explain(each.scorer, visit.kind, visit.answers) for each in (used, card.rules))
    return PastScore(card, visit, then, now, answer_lines(used.catalogue, visit.kind, visit.answers))
