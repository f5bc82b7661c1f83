"""Ten synthetic years of use, added to a register that has one visit a point."""

from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, insert, literal, select

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.events.model.reach import Circle
from geohazard.features.events.services import event_steps
from geohazard.features.events.store.event_tables import events
from geohazard.features.monitoring.services.reading_import import SentReading, store_readings
from geohazard.features.register.store.tables import inspections, scores
from geohazard.features.remediation.store.work_tables import work_orders
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store.dialects import is_postgis
from geohazard.store.tables import Document

VISITS, ORDERS, EVENTS, INSTRUMENTS = 40, 2000, 60, 10
_DAYS, _DAYS_BETWEEN_VISITS, _EVENT_RADIUS_KM = 3650, 91, 10


def add_history(caller: Caller, pipeline: str, visits: int = VISITS) -> None:
    """Visits and orders go straight into their tables. They change no point's present score.

    With fewer visits there are fewer events too.
    """
    with caller.store.write() as connection:
        _add_visits(connection, visits)
        assessed = select(scores).where(scores.c.inspected_on.is_not(None)).order_by(scores.c.point_id)
        sites = connection.execute(assessed.limit(ORDERS)).all()
        connection.execute(insert(work_orders), [_order(n, sites[n % len(sites)]) for n in range(ORDERS)])
    today = clock.today()
    for n in range(EVENTS * visits // VISITS):
        site, day = sites[n * 31 % len(sites)], today - timedelta(n * _DAYS // EVENTS)
        event_id = event_steps.declare_event(
            caller, "storm", Circle(site.lon, site.lat, _EVENT_RADIUS_KM), day
        )
        if n and _is_open(caller, event_id):
            event_steps.close_event(caller, event_id, note="Synthetic")
    daily = [
        SentReading(site.code, "E1", str(today - timedelta(days)), "mm", [50 + days % 2 / 10])
        for site in sites[:INSTRUMENTS]
        for days in range(1, _DAYS)
    ]
    store_readings(caller, pipeline, daily)


def _is_open(caller: Caller, event_id: int) -> bool:
    with caller.store.read() as connection:
        return bool(connection.scalar(select(events.c.state == "open").where(events.c.id == event_id)))


def _add_visits(connection: Connection, visits: int) -> None:
    """Each point's visit again for every earlier quarter, and once a year with a note and a photo."""
    last_id, visit = connection.scalar(select(func.max(inspections.c.id))), inspections.c
    copied = {column.name: column for column in visit if column is not visit.id}
    for quarters in range(visits - 1, 0, -1):
        values: dict[str, Any] = copied | {
            "inspected_on": _before(connection, quarters * _DAYS_BETWEEN_VISITS)
        }
        if quarters % 4 == 2:
            values |= {"note": literal("Synthetic"), "submission": literal({"photos": ["0" * 64]}, Document)}
        earlier = select(*values.values()).where(visit.id <= last_id, visit.inspected_on.is_not(None))
        connection.execute(insert(inspections).from_select(list(values), earlier))


def _before(connection: Connection, days: int) -> ColumnElement[Any]:
    day = inspections.c.inspected_on
    return day - days if is_postgis(connection) else func.date(day, f"-{days} days")


def _order(number: int, site: Any) -> dict[str, Any]:
    """The newest twentieth are still open."""
    opened_at = clock.now() - timedelta(number * _DAYS // ORDERS)
    is_open, deadline = number < ORDERS // 20, opened_at.date() + timedelta(90)
    return {
        "point_id": site.point_id,
        "pipeline_id": site.pipeline_id,
        "label": {"en": "Synthetic work", "zh": "合成工程"},
        "is_monitoring": False,
        "state": "approved" if is_open else "verified",
        "owner": "Crew",
        "deadline": deadline,
        "planned_cost": 10_000,
        "actual_cost": None if is_open else 11_000,
        "p_r_before": site.p_r,
        "e_before": site.e,
        "grade_before": GRADE_ORDER[site.grade_rank],
        "catalogue_version": site.catalogue_version,
        "standard_version": site.standard_version,
        "opened_by": "bench",
        "opened_at": opened_at,
        "done_on": None if is_open else deadline,
        "inspection_id": None if is_open else site.inspection_id,
        "version": 1,
    }
