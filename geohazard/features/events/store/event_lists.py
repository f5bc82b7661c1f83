"""Reading a call-out: an open one as its points stand, a closed one as they stood."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, case, func, literal, or_, select

from geohazard.features.events.store.event_points import PointState
from geohazard.features.events.store.event_tables import event_points, events
from geohazard.features.events.store.events import EventRow
from geohazard.features.register.store.assignment_tables import assignments
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store.dialects import among
from geohazard.store.pipeline_limits import CAN_INSPECT, sees
from geohazard.store.tables import users

_called = event_points.c
_ABLE = select(users.c.id).where(CAN_INSPECT).correlate(None)
_HOLDERS = (
    select(assignments.c.user_id)
    .where(
        assignments.c.pipeline_id == points.c.pipeline_id,
        or_(
            assignments.c.from_km.is_(None),
            points.c.chainage_km.between(assignments.c.from_km, assignments.c.to_km),
        ),
        assignments.c.user_id.in_(_ABLE),
        sees(assignments.c.user_id, assignments.c.pipeline_id),
    )
    .correlate(points)
)
# The planner's choice, or else whoever holds the shortest stretch that the point lies in.
_SHORTEST = (assignments.c.to_km - assignments.c.from_km).nulls_last(), assignments.c.id
ASSIGNEE = case(
    (_called.assignee_id.in_(_ABLE) & sees(_called.assignee_id, _called.pipeline_id), _called.assignee_id),
    else_=_HOLDERS.order_by(*_SHORTEST).limit(1).scalar_subquery(),
)


def hand_assignments() -> Select[Any]:
    """Each point that waits in an open call-out, with whom a planner gave it to."""
    query = select(_called.point_id, _called.assignee_id.label("user_id")).join_from(event_points, events)
    query = query.where(events.c.state == "open", _called.state == "waiting")
    return query.where(_called.assignee_id.in_(_ABLE), sees(_called.assignee_id, _called.pipeline_id))


class Progress(NamedTuple):
    waiting: int = 0
    pending: int = 0  # visited, and waiting for review
    visited: int = 0
    retired: int = 0

    @property
    def cleared(self) -> int:
        return self.pending + self.visited

    @property
    def total(self) -> int:
        return self.waiting + self.cleared


@dataclass(frozen=True)
class Only:
    states: tuple[PointState, ...] = ("waiting", "pending", "visited")
    assignee_id: int | None = None
    unassigned: bool = False
    changed: bool = False  # in grade, since the event


class CalledPoint(NamedTuple):
    id: int
    pipeline_id: int
    code: str
    name: str | None
    kind: str
    lon: float
    lat: float
    chainage_km: float | None
    grade_rank: int | None  # none once retired
    p_r: float | None
    rank_before: int
    p_r_before: float | None
    state: PointState
    assignee_id: int | None
    assignee: str | None
    inspection_id: int | None
    inspection_uuid: str | None
    visited_on: date | None
    visited_by: str | None
    note: str | None

    @property
    def grade(self) -> str | None:
        return None if self.grade_rank is None else GRADE_ORDER[self.grade_rank]

    @property
    def grade_before(self) -> str:
        return GRADE_ORDER[self.rank_before]

    @property
    def changed(self) -> bool:
        return self.grade_rank not in (None, self.rank_before)


def progress(
    connection: Connection, event_ids: Collection[int], pipeline_ids: Collection[int]
) -> dict[int, Progress]:
    query = select(_called.event_id, _called.state, func.count()).group_by(_called.event_id, _called.state)
    query = query.where(among(connection, _called.event_id, event_ids), _called.pipeline_id.in_(pipeline_ids))
    counts: defaultdict[int, dict[str, int]] = defaultdict(dict)
    for event_id, state, count in connection.execute(query):
        counts[event_id][state] = count
    return {event_id: Progress(**counts[event_id]) for event_id in event_ids}


def _sources(event: EventRow) -> tuple[Any, Any, Any]:
    """Where the names, the score and the assignee are read."""
    return (
        (_called, _called, _called.assignee_id) if event.state == "closed" else (points.c, scores.c, ASSIGNEE)
    )


def _chosen(event: EventRow, pipeline_ids: Collection[int], only: Only, *columns: Any) -> Select[Any]:
    _, score, assignee = _sources(event)
    query = select(*columns).select_from(event_points).join(points, points.c.id == _called.point_id)
    query = query.outerjoin(scores, scores.c.point_id == _called.point_id)
    query = query.where(_called.event_id == event.id, _called.pipeline_id.in_(pipeline_ids))
    query = query.where(_called.state.in_(only.states))
    if event.state == "history" and "retired" not in only.states:
        query = query.where(points.c.retired_at.is_(None))
    if only.assignee_id is not None or only.unassigned:
        query = query.where(assignee == only.assignee_id)
    return query.where(score.grade_rank != _called.rank_before) if only.changed else query


def _by_risk(named: Any, score: Any) -> tuple[Any, ...]:
    return score.grade_rank.nulls_last(), score.minus_risk, named.code, _called.point_id


def _worst_first(event: EventRow, query: Select[Any]) -> Select[Any]:
    return query.order_by(*_by_risk(*_sources(event)[:2]))


def count(connection: Connection, event: EventRow, pipeline_ids: Collection[int], only: Only) -> int:
    return connection.scalar(_chosen(event, pipeline_ids, only, func.count())) or 0


def codes(connection: Connection, event: EventRow, pipeline_ids: Collection[int]) -> list[str]:
    query = _chosen(event, pipeline_ids, Only(), _sources(event)[0].code)
    return list(connection.scalars(_worst_first(event, query)))


def ids(
    connection: Connection,
    event: EventRow,
    pipeline_ids: Collection[int],
    only: Only,
    limit: int | None = None,
    offset: int = 0,
) -> list[int]:
    query = _worst_first(event, _chosen(event, pipeline_ids, only, _called.point_id))
    return list(connection.scalars(query.limit(limit).offset(offset)))


def waiting_for_the_field(
    connection: Connection,
    event_ids: Collection[int],
    pipeline_ids: Collection[int],
    user_id: int | None,
    limit: int,
) -> defaultdict[int, dict[int, bool]]:
    """By open event, its worst waiting points and the user's own worst, each with whether it is theirs."""
    is_own = literal(False) if user_id is None else func.coalesce(ASSIGNEE, 0) == user_id
    order = _by_risk(points.c, scores.c)
    waiting = (
        select(_called.event_id, _called.point_id, is_own.label("is_own"))
        .add_columns(func.row_number().over(partition_by=_called.event_id, order_by=order).label("place"))
        .join_from(event_points, points, points.c.id == _called.point_id)
        .outerjoin(scores, scores.c.point_id == _called.point_id)
        .where(among(connection, _called.event_id, event_ids), _called.pipeline_id.in_(pipeline_ids))
        .where(_called.state == "waiting")
        .subquery()
    )
    alike = func.row_number().over(
        partition_by=(waiting.c.event_id, waiting.c.is_own), order_by=waiting.c.place
    )
    ranked = select(waiting, alike.label("place_among_alike")).subquery().c
    kept = (ranked.place <= limit) | (ranked.is_own & (ranked.place_among_alike <= limit))
    query = select(ranked.event_id, ranked.point_id, ranked.is_own).where(kept).order_by(ranked.place)
    found: defaultdict[int, dict[int, bool]] = defaultdict(dict)
    for event_id, point_id, is_theirs in connection.execute(query):
        found[event_id][point_id] = is_theirs
    return found


def page(
    connection: Connection,
    event: EventRow,
    pipeline_ids: Collection[int],
    only: Only,
    limit: int,
    offset: int,
) -> list[CalledPoint]:
    named, score, assignee = _sources(event)
    inspection, user = inspections.c, users.alias()
    columns = (
        *(_called.point_id, _called.pipeline_id, named.code, named.name, named.kind),
        *(points.c.lon, points.c.lat, named.chainage_km, score.grade_rank, score.p_r),
        *(_called.rank_before, _called.p_r_before, _called.state, user.c.id, user.c.name),
        *(inspection.id, inspection.uuid, inspection.inspected_on, inspection.author, inspection.note),
    )
    shown = ids(connection, event, pipeline_ids, only, limit, offset)
    query = _chosen(event, pipeline_ids, only, *columns).where(among(connection, _called.point_id, shown))
    query = query.outerjoin(inspections, inspection.id == _called.inspection_id).outerjoin(
        user, user.c.id == assignee
    )
    return list(map(CalledPoint._make, connection.execute(_worst_first(event, query))))


def by_assignee(
    connection: Connection, event: EventRow, pipeline_ids: Collection[int]
) -> dict[int | None, Progress]:
    each = _chosen(event, pipeline_ids, Only(), _sources(event)[2].label("who"), _called.state).subquery()
    counts: defaultdict[int | None, Counter[str]] = defaultdict(Counter)
    for who, state, number in connection.execute(select(each, func.count()).group_by(*each.c)):
        counts[who][state] = number
    return {who: Progress(**states) for who, states in counts.items()}


def waiting_in(connection: Connection, point_ids: Collection[int]) -> dict[int, list[tuple[int, int | None]]]:
    """For each of the points that waits: its open events, earliest deadline first, each with the assignee."""
    query = select(_called.point_id, _called.event_id, ASSIGNEE).join_from(event_points, events)
    query = query.join(points, points.c.id == _called.point_id).order_by(events.c.deadline, events.c.id)
    query = query.where(events.c.state == "open", _called.state == "waiting")
    found: dict[int, list[tuple[int, int | None]]] = {}
    for point_id, event_id, who in connection.execute(
        query.where(among(connection, _called.point_id, point_ids))
    ):
        found.setdefault(point_id, []).append((event_id, who))
    return found
