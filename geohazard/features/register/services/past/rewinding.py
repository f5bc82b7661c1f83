"""A point, its inspections and its floors, with all that came after a day taken back."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import NamedTuple

from geohazard.common import clock
from geohazard.features.register.model.floors import OVERRIDE, RED_FLAG, Floor
from geohazard.features.register.model.selection import Past
from geohazard.features.register.store.floor_history import PastFloor
from geohazard.features.register.store.rows import InspectionRow, PointRow
from geohazard.store.audit import AuditRow

# These are decisions, which hold from when they were made. Any other change corrects what was always so.
_DECIDED = ("status", "interval_months")


class Cut(NamedTuple):
    day: date  # of the last observations that count
    known_at: datetime  # what arrived later is unknown
    decided_at: datetime  # what was decided later does not hold

    @classmethod
    def of(cls, past: Past) -> "Cut":
        known_at = clock.moment_on(past.known_on, time.max)
        return cls(past.as_of, known_at, min(known_at, clock.moment_on(past.as_of, time.max)))


def next_changes(trail: Sequence[AuditRow], cut: Cut) -> dict[int, str]:
    """By inspection, the first thing done to it after the cut. `trail` is newest first, here and below."""
    found: dict[int, str] = {}
    for change in trail:
        if change.at > cut.known_at and change.action in ("void", "reinstate", "move_in"):
            found |= dict.fromkeys(change.details.get("inspection_ids", ()), change.action)
    return found


def visits_then(
    history: Sequence[InspectionRow], next_change: Mapping[int, str], cut: Cut
) -> list[InspectionRow]:
    visits = []
    for visit in history:
        then = next_change.get(visit.id)
        if visit.received_at > cut.known_at or then == "move_in" or _day_of(visit) > cut.day:
            continue
        if visit.reviewed_at and visit.reviewed_at > cut.known_at:
            visit = visit._replace(status="pending")
        elif then:
            visit = visit._replace(status="accepted" if then == "void" else "voided")
        visits.append(visit)
    return visits


def _day_of(visit: InspectionRow) -> date:
    return visit.inspected_on or clock.on_site(visit.received_at).date()


def registered_on(point: PointRow, history: Sequence[InspectionRow], trail: Sequence[AuditRow]) -> date:
    moments = [*(visit.received_at for visit in history[:1]), *(change.at for change in trail[-1:])]
    return min([point.visit_asked_on, *(clock.on_site(each).date() for each in moments)])


def point_then(point: PointRow, trail: Sequence[AuditRow], cut: Cut) -> PointRow | None:
    """None if it was retired, or known to be a duplicate."""
    is_out, status = point.retired_at is not None, point.status
    for change in trail:
        if change.action == "merge_away" and change.at > cut.known_at:
            is_out = False
        elif change.action == "unmerge" and "into" in change.details and change.at > cut.known_at:
            is_out = True
        elif change.action in ("retire", "restore") and change.at > cut.decided_at:
            is_out = change.action == "restore"
        before = change.details.get("before")
        for name, value in before.items() if isinstance(before, dict) else ():
            if name in point._fields and change.at > (cut.decided_at if name in _DECIDED else cut.known_at):
                point = point._replace(**{name: value})
    if is_out:
        return None
    given = (
        each.details.get("reason")
        for each in trail
        if each.action in ("triage", "reactivate")
        and each.at <= cut.decided_at
        and "status" in each.details["after"]
    )
    reason = next(given, point.status_reason if point.status == status else None)
    return point._replace(retired_at=None, status_reason=reason)


def floors_then(every: Sequence[PastFloor], cut: Cut) -> tuple[list[Floor], Floor | None]:
    """Its floors and its lowering. Red flags are left out: the answers give them again."""
    standing = {}
    for past in every:
        is_over = past.ended_at is not None and past.ended_at <= cut.decided_at
        if past.cause == OVERRIDE:
            stood = past.recorded_at <= cut.decided_at and past.entry["expires_on"] >= cut.day.isoformat()
        else:
            stood = (
                past.cause != RED_FLAG and past.recorded_at <= cut.known_at and past.observed_on <= cut.day
            )
        if stood and not is_over:
            standing[past.lowers, past.cause, past.key] = Floor.from_entry(past.entry)
    lowerings = [floor for (lowers, *_), floor in standing.items() if lowers]
    return [floor for (lowers, *_), floor in standing.items() if not lowers], next(iter(lowerings), None)
