"""The demo's inspections that wait for review, and one that was returned."""

from datetime import timedelta
from typing import Any
from uuid import NAMESPACE_OID, UUID, uuid5

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.store.lists import ranking
from geohazard.features.rules.model.records import Answers

_REVISITED_POINTS = 5


def add_reviews(author: Caller, pipeline: PipelineRow) -> None:
    """A rise in grade, a small change, visits with no change, and a returned one."""
    inspector = Caller(author.store, author.name, "inspector")
    selection = Selection(pipeline_ids=(pipeline.id,), grades=("moderate", "relatively_low", "low"))
    with author.store.read() as connection:
        chosen = ranking.page(connection, selection, _REVISITED_POINTS)
    if len(chosen) < _REVISITED_POINTS:
        return
    risen, changed, returned, *unchanged = (points.show_point(author, point.id) for point in chosen)

    def send(card: PointCard, **fields: Any) -> UUID:
        last_visit = card.score.inspected_on if card.score else None
        yesterday = clock.today() - timedelta(days=1)
        given = {
            "code": card.point.code,
            "answers": {},
            "inspected_on": max(yesterday, last_visit or yesterday),
        }
        submission = Submission(pipeline=pipeline.name, **given | fields)
        uuid = uuid5(NAMESPACE_OID, f"geohazard demo {submission.code}")
        inspections.submit_inspection(inspector, uuid, submission)
        return uuid

    send(risen, answers=_worsened(risen, 6), note="Synthetic: worse after rain. 合成数据：雨后加剧。")
    send(changed, answers=_worsened(changed, 1))
    for card in unchanged:
        send(card)
    uuid = send(returned, answers=_worsened(returned, 2))
    inspections.review_inspection(author, uuid, "return", "Synthetic: add a photo. 合成数据：请补充照片。")


def _worsened(card: PointCard, indexes: int) -> Answers:
    """The answers in force, with the weightiest few of those that can still worsen at their worst."""
    answers = dict(card.scoring_inspection.answers) if card.scoring_inspection else {}
    kind = card.rules.catalogue.kinds_by_id.get(card.point.kind)
    can_worsen = [
        index
        for index in (kind.indexes if kind else ())
        if answers.get(index.id, index.worst_state.id) != index.worst_state.id
    ]
    weightiest = sorted(can_worsen, key=lambda index: -index.weight)[:indexes]
    return answers | {index.id: index.worst_state.id for index in weightiest}
