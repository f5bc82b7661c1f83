"""Withdrawing an accepted inspection, or moving it to the right point. It stays in the history, marked."""

from collections.abc import Sequence
from uuid import uuid4

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.inspections.inspection_target import other_kind, suits
from geohazard.features.register.services.inspections.inspections import settle_point
from geohazard.features.register.services.points import merging, points
from geohazard.features.register.services.scores import current_score, deadlines
from geohazard.features.register.store import attachments, inspections, scores
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import InspectionRow, PointRow, Status, recency
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Conflict, NotFound, Refusal, msg
from geohazard.store import audit


def void_inspection(
    caller: Caller, point_id: int, inspection_id: int, reason: str | None, move_to: str | None = None
) -> PointRow:
    """With `move_to`, a copy is filed against the point of that code. Returns the point that has it now."""
    caller.require("planner")
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        pipeline_id = points.with_id(caller, connection, point_id).pipeline_id
        target_id = merging.with_code(connection, pipeline_id, move_to).id if move_to else point_id
        locked = {each.id: each for each in point_table.by_ids(connection, {point_id, target_id}, lock=True)}
        point, visit = locked[point_id], _of_point(connection, point_id, inspection_id)
        if visit.status != "accepted":
            raise Conflict(msg("only an accepted inspection can be voided or moved"))
        if move_to:
            locked[target_id] = _file_copy(caller, connection, visit, locked[target_id], reason)
        inspections.set_voided(connection, visit.id, caller.name, reason)
        history = inspections.of_points(connection, [point_id])[point_id]
        void_desk_reviews(caller, connection, history, {visit.id}, reason)
        moved_to = {"moved_to": locked[target_id].code} if move_to else {}
        caller.audit(
            connection, "void", "point", point_id, inspection_ids=[visit.id], reason=reason, **moved_to
        )
        current_score.refresh(connection, current, list(locked.values()))
        _restore_deadline(connection, current, point, visit)
        text = msg(
            "%(name)s voided an inspection of point %(code)s: %(reason)s",
            name=caller.name,
            code=point.code,
            reason=reason,
        )
        authors = [visit.user_id] if visit.user_id else []
        notify(
            connection, "correction", text, f"/points/{point_id}", pipeline_id=pipeline_id, user_ids=authors
        )
    return locked[target_id]


def _completing(history: Sequence[InspectionRow], gone_ids: set[int]) -> list[InspectionRow]:
    """A desk review that filled an inspection's gaps repeats its answers, and must go when that one does."""
    return [
        each
        for each in history
        if each.status == "accepted" and gone_ids.intersection((each.submission or {}).get("completes", ()))
    ]


def score_if_reversed(card: points.PointCard, visit: InspectionRow) -> Score:
    """Once the visit is voided or, if it is voided now, reinstated."""
    if visit.status == "voided":
        statuses: dict[int, Status] = {visit.id: "accepted"}
    else:
        statuses = {each.id: "voided" for each in (visit, *_completing(card.inspections, {visit.id}))}
    history = [each._replace(status=statuses.get(each.id, each.status)) for each in card.inspections]
    return current_score.score_of(card.rules, card.point, history, card.score)


def void_desk_reviews(
    caller: Caller, connection: Connection, history: Sequence[InspectionRow], gone_ids: set[int], reason: str
) -> bool:
    reviews = _completing(history, gone_ids)
    for review in reviews:
        inspections.set_voided(connection, review.id, caller.name, reason)
        caller.audit(connection, "void", "point", review.point_id, inspection_ids=[review.id], reason=reason)
    return bool(reviews)


def reinstate_inspection(caller: Caller, point_id: int, inspection_id: int, reason: str | None) -> None:
    """Undoes a voiding."""
    caller.require("planner")
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        point = points.with_id(caller, connection, point_id, lock=True)
        if _of_point(connection, point_id, inspection_id).status != "voided":
            raise Conflict(msg("this inspection is not voided"))
        for change in audit.history(connection, "point", point_id):
            if "moved_to" in change.details and change.details["inspection_ids"] == [inspection_id]:
                raise Conflict(
                    msg("it was moved to %(code)s; move it back from there", code=change.details["moved_to"])
                )
        inspections.reinstate(connection, inspection_id)
        caller.audit(
            connection, "reinstate", "point", point_id, inspection_ids=[inspection_id], reason=reason
        )
        current_score.refresh(connection, current, [point])


def _of_point(connection: Connection, point_id: int, inspection_id: int) -> InspectionRow:
    for visit in inspections.of_points(connection, [point_id])[point_id]:
        if visit.id == inspection_id:
            return visit
    raise NotFound(msg("there is no such inspection"))


def _file_copy(
    caller: Caller, connection: Connection, visit: InspectionRow, target: PointRow, reason: str
) -> PointRow:
    """The copy keeps its author and its times, and counts as accepted now."""
    if target.id == visit.point_id:
        raise Refusal.at("into", msg("the inspection is already filed against this point"))
    points.check_in_service(target, "into")
    if visit.answers and not suits(target, visit.kind):
        raise Refusal.at("into", other_kind(target, visit.kind))
    if visit.answers:
        target = settle_point(caller, connection, target, visit)
    (copy_id,) = inspections.next_ids(connection, 1)
    copy = visit._replace(
        id=copy_id,
        point_id=target.id,
        uuid=visit.uuid and str(uuid4()),
        submission=visit.submission and visit.submission | {"code": target.code},
        reviewer=caller.name,
        reviewed_at=clock.now(),
        review_note=reason,
    )
    inspections.add(connection, [copy])
    if photos := attachments.of_subjects(connection, "inspection", [visit.id])[visit.id]:
        attachments.add_links(connection, [each.link._replace(subject_id=copy_id) for each in photos])
    caller.audit(connection, "move_in", "point", target.id, inspection_ids=[copy_id], reason=reason)
    return target


def _restore_deadline(connection: Connection, current: Rules, point: PointRow, voided: InspectionRow) -> None:
    """Release 0.1 kept no note of a deadline that a mistake ended, so it is found in the inspections."""
    score = scores.of_points(connection, [point.id]).get(point.id)
    if score is None or score.ended_highs or not voided.answers or voided.grade == "high":
        return
    usable = current_score.usable_inspections(point, inspections.of_points(connection, [point.id])[point.id])
    unbroken = deadlines.unbroken_highs(current, point.kind, sorted(usable, key=recency, reverse=True))
    days = [each.inspected_on for each in unbroken if each.inspected_on and each.grade == "high"]
    current_score.backdate_high(connection, point.id, min(days, default=None))
