"""What needs the caller today, most urgent first, and the next step of a new store."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple
from urllib.parse import urlencode

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.events.services import event_views
from geohazard.features.monitoring.model.alarms import LEVEL_LABELS
from geohazard.features.monitoring.services.alarms import worst_first
from geohazard.features.monitoring.store import alarms
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_page
from geohazard.features.register.store import assignments
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.lists import review
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.remediation.store import work_lists
from geohazard.features.remediation.store.work_lists import WorkFilter
from geohazard.features.reports.store import overview
from geohazard.refusal import Message, msg

_LINES = 5


class Line(NamedTuple):
    title: str
    path: str
    grade: str | None = None
    detail: Message | None = None


class Need(NamedTuple):
    id: str
    label: Message
    path: str
    total: int | None  # None where counting would read every point
    lines: list[Line]  # the first few


def needs_of(caller: Caller) -> list[Need]:
    today = clock.today()
    with caller.store.read() as connection:
        ids = pipelines.visible_ids(caller, connection)
        needs = [_alarms(connection, ids), _call_outs(connection, ids)]
        if caller.can("planner"):
            needs += [_reviews(connection, ids), *_work(connection, ids, today)]
        has_stretches = any(
            each.user_id == caller.user_id and each.in_force
            for each in assignments.of_pipelines(connection, ids)
        )
    if caller.can("inspector"):
        needs.append(_visits(caller, today, caller.user_id if has_stretches else None))
    worst = rank_page(caller, Selection().of_hazards(), _LINES).points
    needs.append(Need("worst", msg("The worst points"), "/ranking", None, list(map(_line, worst))))
    return [need for need in needs if need.lines]


def next_step(caller: Caller) -> str | None:
    """One of "pipeline", "points" and "inspect", until the store has a graded point."""
    with caller.store.read() as connection:
        if not (ids := pipelines.visible_ids(caller, connection)):
            return "pipeline"
        grades = {grade for _, _, grade, _ in overview.by_kind(connection, ids)}
    return "points" if not grades else "inspect" if grades == {"unassessed"} else None


def _alarms(connection: Connection, ids: list[int]) -> Need:
    raised = worst_first(alarms.open_in(connection, ids))
    lines = [
        Line(
            _title(each.code, each.instrument),
            f"/points/{each.point_id}#monitoring",
            None,
            LEVEL_LABELS[each.alarm.level],
        )
        for each in raised[:_LINES]
    ]
    return Need("alarms", msg("Open alarms"), "/monitoring", len(raised), lines)


def _call_outs(connection: Connection, ids: list[int]) -> Need:
    waiting = [each for each in event_views.open_in(connection, ids) if each.progress.waiting]
    lines = [
        Line(
            each.title,
            f"/events/{each.event.id}",
            None,
            msg("%(count)s to visit", count=each.progress.waiting),
        )
        for each in waiting[:_LINES]
    ]
    return Need("call-outs", msg("Call-outs"), "/events", len(waiting), lines)


def _reviews(connection: Connection, ids: list[int]) -> Need:
    visits = review.pending(connection, ids, _LINES, 0)
    points = {each.id: each for each in point_table.by_ids(connection, {visit.point_id for visit in visits})}
    lines = [
        Line(
            _title(points[visit.point_id].code, points[visit.point_id].name),
            f"/points/{visit.point_id}",
            visit.grade if visit.answers else None,
            msg("visited on %(day)s", day=str(visit.inspected_on)),
        )
        for visit in visits
    ]
    return Need("reviews", msg("Waiting for review"), "/review", review.count_pending(connection, ids), lines)


def _work(connection: Connection, ids: list[int], today: date) -> Iterator[Need]:
    lines = [
        Line(_title(each.code, each.name), f"/points/{each.id}?tab=work", "high", _by(each.mitigate_by))
        for each in work_lists.unattended(connection, ids, today, _LINES)
    ]
    count = work_lists.count_unattended(connection, ids, today)
    yield Need("unattended", msg("High points with no work order"), "/work/unattended", count, lines)
    totals = work_lists.totals(connection, ids, today)
    proposed = sum(each.orders for each in totals if each.state == "proposed")
    for state, label, count, wanted in (
        ("late", msg("Late work orders"), sum(each.late for each in totals), WorkFilter(ids, late_only=True)),
        ("proposed", msg("Waiting for approval"), proposed, WorkFilter(ids, ["proposed"])),
    ):
        lines = [
            Line(_title(each.code, each.name), f"/work/{each.order.id}", None, _by(each.order.deadline))
            for each in work_lists.orders(connection, wanted, today, _LINES)
        ]
        yield Need(state, label, f"/work?state={state}", count, lines)


def _visits(caller: Caller, today: date, inspector_id: int | None) -> Need:
    due = rank_page(caller, Selection(due_on=today, inspector=inspector_id), _LINES).points
    label = msg("Visits due on your stretches") if inspector_id else msg("Visits due")
    path = "/due?" + urlencode({"due": today} | ({"inspector": inspector_id} if inspector_id else {}))
    return Need(
        "visits", label, path, None, [_line(each)._replace(detail=_by(each.next_due)) for each in due]
    )


def _line(point: RankedPoint) -> Line:
    return Line(_title(point.code, point.name), f"/points/{point.id}", point.grade)


def _title(code: str, name: str | None) -> str:
    return f"{code} {name}" if name else code


def _by(day: date | None) -> Message | None:
    return msg("by %(day)s", day=str(day)) if day else None
