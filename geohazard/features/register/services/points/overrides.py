"""An engineer raises or lowers a grade, with a reason and an expiry. A point has one override at a time."""

from datetime import date

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_range
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice, stale_edit
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.model.floors import OVERRIDE
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import overrides, scores
from geohazard.features.register.store.overrides import OverrideRow
from geohazard.features.register.store.rows import PointRow, ScoreRow
from geohazard.features.rules.model.standard import GRADES, months_after
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Forbidden, Refusal, msg

MAX_MONTHS_LOWERED, MAX_MONTHS_RAISED = 12, 60
_MAX_REASON_LENGTH = 500  # it is shown in lists


def list_overrides(caller: Caller, connection: Connection, point_id: int) -> list[OverrideRow]:
    """Newest first."""
    return overrides.of_points(connection, [points.with_id(caller, connection, point_id).id])[::-1]


def override_grade(
    caller: Caller, point_id: int, grade: str, reason: str | None, expires_on: date, inspection_id: int | None
) -> bool:
    """`inspection_id` is the one that set the score that the engineer saw. True if it waits for a second person."""
    caller.require("planner")
    check_choice("grade", grade, GRADES)
    reason = required_text("reason", reason, _MAX_REASON_LENGTH)
    with caller.store.write() as connection:
        point, score, standing = _held(caller, connection, point_id)
        if score.inspection_id != inspection_id:
            raise stale_edit()
        lowers = GRADES.index(grade) > score.matrix_rank
        _check(score, grade, lowers, expires_on)
        if standing:
            if lowers or standing.lowers:
                raise Conflict(msg("this point already has an override; withdraw it first"))
            overrides.change(connection, standing.id, ended_at=clock.now(), ending="replaced")
        overrides.add(
            connection,
            point_id=point_id,
            grade=grade,
            lowers=lowers,
            reason=reason,
            expires_on=expires_on,
            inspection_id=inspection_id,
            author=caller.name,
            user_id=caller.user_id,
            made_at=clock.now(),
        )
        caller.audit(
            connection, "override", "point", point_id, grade=grade, reason=reason, expires_on=str(expires_on)
        )
        if lowers:
            text = msg(
                "%(name)s asks a second planner to confirm a lower grade for point %(code)s.",
                name=caller.name,
                code=point.code,
            )
            notify(
                connection, "correction", text, f"/points/{point_id}/override", pipeline_id=point.pipeline_id
            )
        current_score.refresh_points(connection, [point_id])
    return lowers


def confirm_lowering(caller: Caller, point_id: int, override_id: int) -> None:
    """Safe to repeat."""
    caller.require("planner")
    with caller.store.write() as connection:
        _, _, standing = _held(caller, connection, point_id)
        if standing is None or standing.id != override_id:
            raise Conflict(msg("this override has ended"))
        if not standing.waits:
            return
        if caller.name == standing.author or (caller.user_id and caller.user_id == standing.user_id):
            raise Forbidden(msg("a lower grade must be confirmed by a second person"))
        overrides.change(connection, override_id, confirmer=caller.name, confirmed_at=clock.now())
        caller.audit(connection, "confirm_override", "point", point_id, grade=standing.grade)
        current_score.refresh_points(connection, [point_id])


def withdraw_override(caller: Caller, point_id: int, override_id: int, reason: str | None) -> None:
    caller.require("planner")
    reason = required_text("reason", reason, _MAX_REASON_LENGTH)
    with caller.store.write() as connection:
        _, _, standing = _held(caller, connection, point_id)
        if standing is None or standing.id != override_id:
            raise Conflict(msg("this override has ended"))
        overrides.change(connection, override_id, ended_at=clock.now(), ending="withdrawn")
        caller.audit(connection, "withdraw_override", "point", point_id, grade=standing.grade, reason=reason)
        current_score.refresh_points(connection, [point_id])


def _held(
    caller: Caller, connection: Connection, point_id: int
) -> tuple[PointRow, ScoreRow, OverrideRow | None]:
    current = rules.held_in_force(caller.store, connection)
    point = points.with_id(caller, connection, point_id, lock=True)
    points.check_in_service(point)
    current_score.refresh(connection, current, [point])  # ends one that expired since the worker last looked
    standing = (each for each in overrides.of_points(connection, [point_id]) if each.ended_at is None)
    return point, scores.of_points(connection, [point_id])[point_id], next(standing, None)


def _check(score: ScoreRow, grade: str, lowers: bool, expires_on: date) -> None:
    today = clock.today()
    latest = months_after(today, MAX_MONTHS_LOWERED if lowers else MAX_MONTHS_RAISED)
    check_range("expires_on", expires_on, today, latest)
    floors = (each["grade"] for each in score.raised_by or () if each["cause"] != OVERRIDE)
    if any(GRADES.index(floor) < GRADES.index(grade) for floor in floors):
        raise Refusal.at("grade", msg("an override cannot go under a red flag or a measurement"))
    # Unassessed means "visit at once". One person must not turn that into "acceptable".
    if score.inspection_id is None and grade not in GRADES[:2]:
        raise Refusal.at(
            "grade", msg("a point with no answers can only be raised to one of the two worst grades")
        )
