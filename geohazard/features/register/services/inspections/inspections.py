"""Receiving an inspection exactly once, and reviewing it."""

from typing import Any, Literal, NamedTuple
from uuid import UUID

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_day
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.features.notices.services.notices import notify
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH, Submission
from geohazard.features.register.services.inspections.inspection_target import (
    has_gone,
    other_kind,
    out_of_sight,
    suits,
    target_of,
)
from geohazard.features.register.services.points import attachments, merging, points, triage
from geohazard.features.register.services.scores import current_score, standing_flags
from geohazard.features.register.store import inspections
from geohazard.features.register.store.rows import InspectionRow, PointRow, recency
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Conflict, NotFound, msg
from geohazard.store.dialects import lock


class Receipt(NamedTuple):
    inspection: InspectionRow
    point: PointRow
    pipeline: PipelineRow
    is_new: bool = False
    missing_photos: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        stored = self.inspection
        sent = stored.submission or {}
        return {
            "uuid": stored.uuid,
            "point_id": self.point.id,
            "point_retired": self.point.retired_at is not None,
            "pipeline_id": self.pipeline.id,
            "pipeline": self.pipeline.name,
            "code": self.point.code,
            "kind": stored.kind,
            "lon": sent.get("lon"),
            "lat": sent.get("lat"),
            "accuracy_m": sent.get("accuracy_m"),
            "inspected_on": stored.inspected_on and stored.inspected_on.isoformat(),
            "observed_at": sent.get("observed_at"),
            "answers": stored.answers,
            "note": stored.note,
            "photos": sent.get("photos", []),
            "missing_photos": list(self.missing_photos),
            "event": sent.get("event"),
            "author": stored.author,
            "received_at": stored.received_at.isoformat(),
            "status": stored.status,
            "visit_kind": stored.visit_kind,
            "void_reason": stored.void_reason,
            "reviewer": stored.reviewer,
            "review_note": stored.review_note,
            "p_r": stored.p_r,
            "p_r_min": stored.p_r_min,
            "e": stored.e,
            "grade": stored.grade,
            "provisional": stored.provisional,
            "catalogue_version": stored.catalogue_version,
            "standard_version": stored.standard_version,
        }


def show_inspection(caller: Caller, uuid: UUID) -> Receipt:
    with caller.store.read() as connection:
        return _receipt(caller, connection, _with_uuid(caller, connection, uuid))


def _with_uuid(caller: Caller, connection: Connection, uuid: UUID) -> InspectionRow:
    inspection = inspections.by_uuid(connection, str(uuid))
    if inspection is None or not points.sees(caller, connection, inspection.point_id):
        raise NotFound(msg("there is no such inspection"))
    return inspection


def _receipt(caller: Caller, connection: Connection, inspection: InspectionRow) -> Receipt:
    point = points.with_id(caller, connection, inspection.point_id)
    pipeline = pipelines.with_id(caller, connection, point.pipeline_id)
    missing = attachments.missing(connection, "inspection", inspection.id)
    return Receipt(inspection, point, pipeline, missing_photos=tuple(missing))


def submit_inspection(caller: Caller, uuid: UUID, submission: Submission) -> Receipt:
    """Safe to repeat. An inspector's waits for review, and so does a planner's own that would not count."""
    caller.require("inspector")
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        lock(connection, "inspection", uuid)
        if stored := inspections.by_uuid(connection, str(uuid)):
            if not points.sees(caller, connection, stored.point_id):
                raise out_of_sight()
            if stored.submission != submission.content():
                raise Conflict(msg("another inspection is already stored under this UUID"))
            return _receipt(caller, connection, stored)
        # A day in the future would outrank every true inspection until it came.
        check_day("inspected_on", submission.inspected_on, clock.latest_day())
        pipeline, point, kind, answers, scoring, needs_planner = target_of(
            caller, connection, current, submission
        )
        (inspection_id,) = inspections.next_ids(connection, 1)
        history = inspections.of_points(connection, [point.id])[point.id]
        # Two sets of answers cost no more to score than one, and either may set the point's risk.
        answered = {(kind, inspection_id): answers}
        if decider := current_score.scoring_inspection(point, history):
            answered[point.kind, decider.id] = decider.answers
        results = scoring.scorer.score_many([each for each, _ in answered], list(answered.values()))
        scores = dict(zip(answered, results, strict=True))
        earlier = [
            each
            for each in current_score.usable_inspections(point, history)
            if answers and recency(each)[0] <= submission.inspected_on
        ]
        carried = standing_flags.carried_over(scoring.scorer, kind, earlier, answers)
        inspection = current_score.scored_inspection(
            scoring,
            standing_flags.on_flags(scores[kind, inspection_id], carried),
            inspection_id,
            point.id,
            kind,
            answers,
            inspected_on=submission.inspected_on,
            status="accepted" if caller.can("planner") and not needs_planner else "pending",
            author=caller.name,
            user_id=caller.user_id,
            received_at=clock.now(),
            uuid=str(uuid),
            note=submission.note or None,
            submission=submission.content(),
            visit_kind=submission.visit_kind,
            expert_grade=submission.expert_grade,
        )
        inspections.add(connection, [inspection])
        subject = attachments.Subject("inspection", inspection.id, point.pipeline_id)
        attachments.link(caller, connection, subject, dict.fromkeys(submission.photos))
        caller.audit(connection, "inspect", "point", point.id, uuid=str(uuid), status=inspection.status)
        if inspection.status == "accepted":
            point = settle_point(caller, connection, point, inspection)
        known = current_score.Known({point.id: [*history, inspection]}, scores if scoring is current else {})
        current_score.refresh(connection, current, [point], known)
        missing = attachments.missing(connection, "inspection", inspection.id) if submission.photos else []
        return Receipt(inspection, point, pipeline, True, tuple(missing))


def _check_kind_answered(current: Rules, point: PointRow, inspection: InspectionRow) -> None:
    """Accepting answers that cannot grade the point would take their warning off the map."""
    if inspection.answers and has_gone(current, inspection.kind):
        cause = msg(
            "the answers are for %(kind)s, which the catalogue no longer has; return them for a new visit",
            kind=inspection.kind,
        )
        raise Conflict.at("kind", cause)
    if inspection.answers and not suits(point, inspection.kind):
        raise Conflict.at("kind", other_kind(point, inspection.kind))


def settle_point(
    caller: Caller, connection: Connection, point: PointRow, accepted: InspectionRow
) -> PointRow:
    point = triage.activate_if_inspected(caller, connection, point, accepted)
    if point.kind != UNCLASSIFIED:
        return point
    return points.save_correction(caller, connection, point, point._replace(kind=accepted.kind))


def _tell_inspector(connection: Connection, point: PointRow, visit: InspectionRow, note: str | None) -> None:
    text = msg(
        "The inspection of point %(code)s by %(author)s was returned: %(note)s",
        code=point.code,
        author=visit.author,
        note=note or "-",
    )
    authors = [visit.user_id] if visit.user_id else []
    path = f"/points/{point.id}"
    notify(
        connection,
        "returned_inspection",
        text,
        path,
        pipeline_id=point.pipeline_id,
        role=None,
        user_ids=authors,
    )


def review_inspection(
    caller: Caller, uuid: UUID, decision: Literal["accept", "return"], note: str | None = None
) -> Receipt:
    """Safe to repeat with the same decision."""
    caller.require("planner")
    note = optional_text("note", note, MAX_NOTE_LENGTH)
    status: Literal["accepted", "returned"] = "accepted" if decision == "accept" else "returned"
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        point = points.with_id(caller, connection, _with_uuid(caller, connection, uuid).point_id, lock=True)
        point = merging.survivor(connection, point)  # a merge may have moved it while we waited
        inspection = _with_uuid(caller, connection, uuid)  # again, now that nobody else can be reviewing it
        if inspection.status == status:
            return _receipt(caller, connection, inspection)
        if inspection.status != "pending":
            raise Conflict(msg("this inspection has already been reviewed"))
        if status == "accepted":
            _check_kind_answered(current, point, inspection)
            if not has_gone(current, inspection.kind):
                point = settle_point(caller, connection, point, inspection)
        inspections.set_review(connection, inspection.id, status, caller.name, note)
        caller.audit(connection, decision, "point", point.id, uuid=str(uuid), note=note)
        if status == "returned":
            _tell_inspector(connection, point, inspection, note)
        current_score.refresh(connection, current, [point])
        return _receipt(caller, connection, _with_uuid(caller, connection, uuid))
