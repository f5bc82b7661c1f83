"""Accepting a point as it is, for a stated reason and time. Its grade and its visits stay as they are."""

from datetime import date

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import points
from geohazard.features.register.store import scores
from geohazard.features.remediation.services import work_roles
from geohazard.features.remediation.store import acceptances
from geohazard.features.rules.model.standard import GRADE_ORDER, UNASSESSED, months_after
from geohazard.refusal import Conflict, Refusal, msg

MAX_MONTHS = 120


def accept_point(
    caller: Caller, point_id: int, grade: str, reason: str | None, expires_on: date | None
) -> None:
    """`grade` is the one that the caller saw. It replaces an earlier acceptance."""
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    today = clock.today()
    latest = months_after(today, MAX_MONTHS)
    if expires_on is None or not today <= expires_on <= latest:
        cause = msg("must be from %(low)s to %(high)s", low=today.isoformat(), high=latest.isoformat())
        raise Refusal.at("expires_on", cause)
    with caller.store.write() as connection:
        work_roles.require(caller, connection, "accept_risk")
        point = points.with_id(caller, connection, point_id, lock=True)
        if point.retired_at:
            raise Conflict(msg("%(code)s is already retired", code=point.code))
        rank = scores.of_points(connection, [point_id])[point_id].grade_rank
        if GRADE_ORDER[rank] == UNASSESSED:
            raise Conflict(msg("a risk that nobody has assessed cannot be accepted; inspect the point first"))
        if GRADE_ORDER[rank] != grade:
            raise Conflict(msg("the point's grade has changed; look at it again"))
        acceptances.withdraw(connection, point_id, clock.now())
        terms = {"grade_rank": rank, "reason": reason, "expires_on": expires_on}
        acceptances.add(connection, point_id=point_id, author=caller.name, at=clock.now(), **terms)
        details = {"grade": grade, "reason": reason, "expires_on": expires_on.isoformat()}
        caller.audit(connection, "accept_risk", "acceptance", point_id, **details)


def withdraw_acceptance(caller: Caller, point_id: int) -> None:
    """Safe to repeat."""
    with caller.store.write() as connection:
        work_roles.require(caller, connection, "accept_risk")
        points.with_id(caller, connection, point_id, lock=True)
        if acceptances.withdraw(connection, point_id, clock.now()):
            caller.audit(connection, "withdraw", "acceptance", point_id)
