"""Accepting a point as it is, for a stated reason and time. Its grade and its visits stay as they are."""

from datetime import date

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import points
from geohazard.features.register.store import scores
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.services import acceptance_endings, work_roles
from geohazard.features.remediation.store import acceptances
from geohazard.features.remediation.store.acceptances import AcceptanceRow
from geohazard.features.rules.model.standard import months_after
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Forbidden, Refusal, msg
from geohazard.store import site_values

MAX_MONTHS = 120
STARTING_MONTHS_WHEN_HIGH = 12
_MONTHS_KEY = "months_accepted_when_high"


def accept_point(
    caller: Caller,
    point_id: int,
    grade: str,
    reason: str | None,
    expires_on: date | None,
    minus_risk: float | None = None,
) -> bool:
    """`grade` and `minus_risk` are what the caller saw. True if it waits for a second person."""
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    today = clock.today()
    with caller.store.write() as connection:
        point, earlier = _held(caller, connection, point_id)
        latest = months_after(today, _months_when_high(connection) if grade == "high" else MAX_MONTHS)
        if expires_on is None or not today <= expires_on <= latest:
            cause = msg("must be from %(low)s to %(high)s", low=today.isoformat(), high=latest.isoformat())
            raise Refusal.at("expires_on", cause)
        points.check_in_service(point)
        score = scores.of_points(connection, [point_id])[point_id]
        if score.p_r is None or score.e is None:
            raise Conflict(msg("a risk that nobody has assessed cannot be accepted; inspect the point first"))
        if score.grade != grade or minus_risk not in (None, score.minus_risk):
            raise Conflict(msg("the point's grade has changed; look at it again"))
        if earlier:
            acceptance_endings.mark_ended(connection, earlier, "replaced", caller.name)
        terms = {"reason": reason, "expires_on": expires_on, "author": caller.name, "user_id": caller.user_id}
        covered = {"grade_rank": score.grade_rank, "p_r": score.p_r, "e": score.e}
        acceptances.add(connection, point_id=point_id, at=clock.now(), **terms, **covered)
        details = {"grade": grade, "reason": reason, "expires_on": expires_on.isoformat()}
        caller.audit(connection, "accept_risk", "acceptance", point_id, **details)
        if grade == "high":
            text = msg(
                "%(name)s asks a second person to confirm that high point %(code)s is accepted as it is.",
                name=caller.name,
                code=point.code,
            )
            role = work_roles.in_force(connection)["accept_risk"]
            path = f"/points/{point_id}#work"
            notify(connection, "acceptance", text, path, pipeline_id=point.pipeline_id, role=role)
    return grade == "high"


def confirm_acceptance(caller: Caller, point_id: int, acceptance_id: int) -> None:
    """Safe to repeat. One that is longer than is now allowed is cut short."""
    with caller.store.write() as connection:
        _, standing = _held(caller, connection, point_id)
        if standing is None or standing.id != acceptance_id:
            raise Conflict(msg("this acceptance has ended"))
        if not standing.is_unconfirmed:
            return
        if is_own(caller, standing):
            raise Forbidden(msg("accepting a high point must be confirmed by a second person"))
        expires_on = min(standing.expires_on, months_after(clock.today(), _months_when_high(connection)))
        acceptances.change(
            connection, acceptance_id, confirmer=caller.name, confirmed_at=clock.now(), expires_on=expires_on
        )
        caller.audit(connection, "confirm_risk", "acceptance", point_id, expires_on=expires_on.isoformat())


def is_own(caller: Caller, acceptance: AcceptanceRow) -> bool:
    return caller.name == acceptance.author or (caller.user_id or 0) == acceptance.user_id


def withdraw_acceptance(caller: Caller, point_id: int, acceptance_id: int | None = None) -> None:
    """Safe to repeat. `acceptance_id` is the one that the caller saw."""
    with caller.store.write() as connection:
        _, standing = _held(caller, connection, point_id)
        if standing is None:
            return
        if acceptance_id not in (None, standing.id):
            raise Conflict(msg("this acceptance has ended"))
        acceptance_endings.mark_ended(connection, standing, "withdrawn", caller.name)
        caller.audit(connection, "withdraw", "acceptance", point_id)


def months_when_high(caller: Caller) -> int:
    with caller.store.read() as connection:
        return _months_when_high(connection)


def set_months_when_high(caller: Caller, months: int | None) -> None:
    """Those that are confirmed keep their last day."""
    caller.require("admin")
    if months is None or not 1 <= months <= MAX_MONTHS:
        raise Refusal.at("months", msg("must be from %(low)s to %(high)s", low=1, high=MAX_MONTHS))
    with caller.store.write() as connection:
        if (before := _months_when_high(connection)) != months:
            site_values.put(connection, _MONTHS_KEY, months)
            caller.audit(connection, "edit", "acceptance_months", None, before=before, after=months)


def _months_when_high(connection: Connection) -> int:
    return int(site_values.get(connection, _MONTHS_KEY) or STARTING_MONTHS_WHEN_HIGH)


def _held(caller: Caller, connection: Connection, point_id: int) -> tuple[PointRow, AcceptanceRow | None]:
    work_roles.require(caller, connection, "accept_risk")
    rules.held_in_force(caller.store, connection)
    point = points.with_id(caller, connection, point_id, lock=True)
    return point, next(iter(acceptance_endings.settle(connection, [point_id])), None)
