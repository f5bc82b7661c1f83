"""The planner's queue: what each pending inspection would change, and what calls for care."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import Connection

from geohazard.common.geodesy import ELLIPSOID
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.points import neighbours
from geohazard.features.register.services.points.neighbours import Neighbour
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections as inspection_table
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store import scores
from geohazard.features.register.store.lists import review
from geohazard.features.register.store.rows import InspectionRow, PointRow, recency
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.services import rules
from geohazard.refusal import Refusal, msg

PAGE_INSPECTIONS = 20
NEAR_M = 100
FAR_FROM_PIPE_M = 1000
_SAME_PLACE_M = 25
_MAX_NEAR = 3
_MAX_UNCONFIRMED = 50


class Elsewhere(NamedTuple):
    lon: float
    lat: float
    distance_m: float


def _elsewhere(point: PointRow, visit: InspectionRow) -> Elsewhere | None:
    sent = visit.submission or {}
    if not {"lon", "lat"} <= sent.keys():
        return None
    distance_m = ELLIPSOID.inv(point.lon, point.lat, sent["lon"], sent["lat"])[2]
    return Elsewhere(sent["lon"], sent["lat"], distance_m) if distance_m > _SAME_PLACE_M else None


class Waiting(NamedTuple):
    visit: InspectionRow
    card: PointCard  # without its changes
    before: Score
    after: Score  # if this visit alone were accepted
    outranked_by: InspectionRow | None  # a later inspection, which keeps setting the grade
    is_first: bool  # nothing about the point has been accepted yet
    other_kind: bool
    others: list[InspectionRow]  # pending too
    near: list[Neighbour]

    def came_before(self, other: InspectionRow) -> bool:
        return recency(other) < recency(self.visit)

    @property
    def is_far_from_pipe(self) -> bool:
        return self.is_first and abs(self.card.point.offset_m or 0) > FAR_FROM_PIPE_M

    @property
    def sent_elsewhere(self) -> Elsewhere | None:
        """Where this visit puts the point, if the register has it somewhere else."""
        return _elsewhere(self.card.point, self.visit)

    @property
    def moved_from(self) -> Elsewhere | None:
        """Where the returned visit had put a new point that has since moved."""
        returned = [each for each in self.card.inspections if self.is_first and each.status == "returned"]
        return _elsewhere(self.card.point, max(returned, key=lambda each: each.id)) if returned else None

    @property
    def changes_nothing(self) -> bool:
        if self.is_first or self.other_kind or self.card.point.retired_at or self.sent_elsewhere:
            return False
        in_force = self.card.scoring_inspection.answers if self.card.scoring_inspection else {}
        return self.visit.kind == self.card.point.kind and self.visit.answers in ({}, in_force)


class Queue(NamedTuple):
    waiting: list[Waiting]
    total: int
    page: int
    pages: int
    unconfirmed: list[PointRow]


def show_queue(caller: Caller, page: int = 1) -> Queue:
    """A page past the end is the last one, since the queue shrinks as it is worked."""
    caller.require("planner")
    with caller.store.read() as connection:
        visible_ids = pipelines.visible_ids(caller, connection)
        total = review.count_pending(connection, visible_ids)
        pages = max(1, -(-total // PAGE_INSPECTIONS))
        page = max(1, min(page, pages))
        visits = review.pending(connection, visible_ids, PAGE_INSPECTIONS, (page - 1) * PAGE_INSPECTIONS)
        unconfirmed = review.unconfirmed(connection, visible_ids, _MAX_UNCONFIRMED)
        return Queue(_weigh(caller, connection, visits), total, page, pages, unconfirmed)


def _weigh(caller: Caller, connection: Connection, visits: Sequence[InspectionRow]) -> list[Waiting]:
    current = rules.in_force(caller.store, connection)
    visible = {pipeline.id: pipeline for pipeline in pipelines.visible(caller, connection)}
    points = point_table.by_ids(connection, {visit.point_id for visit in visits})
    histories = inspection_table.of_points(connection, [point.id for point in points])
    stood = scores.of_points(connection, [point.id for point in points])
    cards = {
        point.id: PointCard(
            point=point,
            pipeline=visible[point.pipeline_id],
            score=stood.get(point.id),
            scoring_inspection=current_score.scoring_inspection(point, histories[point.id]),
            inspections=sorted(histories[point.id], key=recency, reverse=True),
            changes=(),
            rules=current,
        )
        for point in points
    }
    new = [point for point in points if all(visit.status != "accepted" for visit in histories[point.id])]
    near = neighbours.near(connection, new, NEAR_M, _MAX_NEAR)
    return [_waiting(visit, cards[visit.point_id], near.get(visit.point_id)) for visit in visits]


def _waiting(visit: InspectionRow, card: PointCard, near: list[Neighbour] | None) -> Waiting:
    point = card.point
    settles_kind = point.kind == UNCLASSIFIED and visit.kind in card.rules.catalogue.kinds_by_id
    settled = point._replace(kind=visit.kind) if settles_kind else point
    history = [each._replace(status="accepted") if each.id == visit.id else each for each in card.inspections]
    decider = current_score.scoring_inspection(settled, history)
    other_kind = bool(visit.answers) and visit.kind not in (settled.kind, UNCLASSIFIED)
    return Waiting(
        visit,
        card,
        current_score.score_of(card.rules, point, card.inspections, card.score),
        current_score.score_of(card.rules, settled, history, card.score),
        decider if visit.answers and not other_kind and decider and decider.id != visit.id else None,
        near is not None,
        other_kind,
        [each for each in history if each.status == "pending"],
        near or [],
    )


def decide(caller: Caller, uuid: UUID, decision: str | None, note: str | None) -> inspections.Receipt:
    """A review from a page, where an inspection is never returned without a word."""
    if decision == "accept":
        return inspections.review_inspection(caller, uuid, "accept", note)
    if decision != "return":
        raise Refusal(msg("choose to accept or to return the inspection"))
    if not (note or "").strip():
        raise Refusal.at("note", msg("tell the inspector what to mend"))
    return inspections.review_inspection(caller, uuid, "return", note)


def accept_unchanged(caller: Caller, uuids: Sequence[UUID]) -> int:
    """Accept those that still wait and still change nothing. Returns how many."""
    caller.require("planner")
    accepted = 0
    for uuid in uuids:
        visit = inspections.show_inspection(caller, uuid).inspection
        with caller.store.read() as connection:
            (waiting,) = _weigh(caller, connection, [visit])
        if visit.status == "pending" and waiting.changes_nothing:
            inspections.review_inspection(caller, uuid, "accept")
            accepted += 1
    return accepted
