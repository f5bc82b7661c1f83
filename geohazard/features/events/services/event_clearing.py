"""Which visit clears a point of a call-out."""

from collections.abc import Mapping, Sequence
from datetime import date

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.events.model.events import comes_after, day_on_site
from geohazard.features.events.store import event_points, events
from geohazard.features.events.store.event_points import Called
from geohazard.features.events.store.events import EventRow
from geohazard.features.register.store import inspections, scores
from geohazard.features.register.store.rows import (
    InspectionRow,
    PointRow,
    ScoreRow,
    made_at,
    observed_at,
    recency,
)
from geohazard.features.rules.model.standard import GRADE_ORDER, UNASSESSED
from geohazard.store import bulk

Histories = Mapping[int, Sequence[InspectionRow]]


def clears(event: EventRow, inspection: InspectionRow, lon: float) -> bool:
    if inspection.status in ("returned", "voided") or inspection.visit_kind == "desk_review":
        return False
    if _names(event, inspection):
        return True
    ended_at = event.occurred_at if event.first_day == event.last_day else None
    # A feed's day is not the site's. A planner's and a gauge's are.
    last_day = day_on_site(ended_at, lon) if ended_at and event.kind == "earthquake" else event.last_day
    if ended_at and event.kind == "declared" and clock.chosen_zone():
        last_day = max(last_day, clock.on_site(ended_at).date())  # it may have been given in a zone that lags
    return comes_after(ended_at, last_day, inspection.inspected_on, observed_at(inspection))


def _names(event: EventRow, inspection: InspectionRow) -> bool:
    """Whether the visit names the event as it now stands, and not as it stood before more rain fell."""
    # A number that was sent before any event had it meant some other event.
    if (inspection.submission or {}).get("event") != event.id or inspection.received_at < event.recorded_at:
        return False
    if event.extended_at and min(made_at(inspection), inspection.received_at) < event.extended_at:
        return False
    can_be_early = event.kind == "rain" or event.extended_at is not None
    return not can_be_early or (inspection.inspected_on or date.min) >= event.last_day


def _judged(
    event: EventRow, row: Called, in_service: PointRow | ScoreRow | None, history: Sequence[InspectionRow]
) -> Called:
    if in_service is None:
        return row._replace(state="retired")
    after = [inspection for inspection in history if clears(event, inspection, in_service.lon)]
    if not after:
        return row._replace(state="waiting", inspection_id=None)
    # The record shows the visit that set the grade, where one did.
    best = max(
        after,
        key=lambda inspection: (
            inspection.status == "accepted",
            bool(inspection.answers),
            recency(inspection),
        ),
    )
    return row._replace(state="visited" if best.status == "accepted" else "pending", inspection_id=best.id)


def follow_visits(
    connection: Connection, points: Sequence[PointRow], histories: Histories
) -> dict[int, date]:
    """Judge these locked points again. Returns those that still wait, each with the day since when."""
    rows = event_points.in_open_events(connection, [point.id for point in points])
    live = {point.id: point for point in points if point.retired_at is None}
    by_id = {event.id: event for event in events.by_ids(connection, {row.event_id for row in rows})}
    waiting: dict[int, date] = {}
    changed = []
    for row in rows:
        event = by_id[row.event_id]
        after = _judged(event, row, live.get(row.point_id), histories[row.point_id])
        if after.state == "waiting":
            waiting[row.point_id] = min(event.due_on, waiting.get(row.point_id, date.max))
        if after != row:
            changed.append(after)
    event_points.save(connection, changed)
    return waiting


def credit_visits(connection: Connection, event: EventRow, point_ids: set[int], joined: set[int]) -> None:
    """Visits that were stored before the event was, or before it was revised. `joined` are new to it."""
    for some in bulk.in_chunks(point_ids):
        histories, standing = inspections.of_points(connection, some), scores.of_points(connection, some)
        changed = []
        for row in event_points.in_open_events(connection, some):
            if row.event_id != event.id:
                continue
            score, history = standing.get(row.point_id), histories[row.point_id]
            after = _judged(event, row, score, history)
            if score and row.point_id in joined:
                after = _as_before(event, after, score, history)
            if after != row:
                changed.append(after)
        event_points.save(connection, changed)


def _as_before(event: EventRow, row: Called, score: ScoreRow, history: Sequence[InspectionRow]) -> Called:
    """If the grade already comes from after the event, the one before is the previous inspection's."""
    scoring = [inspection for inspection in history if inspection.status == "accepted" and inspection.answers]
    earlier = [inspection for inspection in scoring if not clears(event, inspection, score.lon)]
    if score.inspection_id is None or any(inspection.id == score.inspection_id for inspection in earlier):
        return row
    last = max(earlier, key=recency, default=None)
    grade, p_r = (last.grade, last.p_r) if last else (UNASSESSED, None)
    return row._replace(rank_before=GRADE_ORDER.index(grade), p_r_before=p_r)
