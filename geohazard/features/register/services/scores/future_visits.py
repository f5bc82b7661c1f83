"""Visits that were accepted while the server's clock was ahead: they stop counting, and planners are told."""

import logging
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.services.inspections import voiding
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import future_visits
from geohazard.refusal import Refusal, msg
from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock

_SET_ASIDE = "visits in the future"  # each an inspection's id, its point's, and the day on which it was found
_VOIDED_AFTER = timedelta(days=14)  # by then a clock that is behind has been noticed
_VOIDED_BEFORE_ITS_DAY = timedelta(days=14)
_ACTOR = "(clock check)"
_MAX_NOTICES = 20

_log = logging.getLogger(__name__)


def set_aside(store: Store) -> None:
    """At first the visits themselves are not changed, so all comes back if it is today's clock that is wrong."""
    _void_before_their_day(store)
    with store.read() as connection:
        found = future_visits.after(connection, clock.latest_day())
        if {visit.id for visit in found} == _known(connection).keys():
            return
        if len(found) > max(_MAX_NOTICES, future_visits.count_accepted(connection) / 2):
            _log.error("most inspections are dated in the future, so this machine's clock seems to be behind")
            return
    with store.write() as connection:
        lock(connection, _SET_ASIDE)
        known, today = _known(connection), clock.today().isoformat()
        current_score.refresh_points(
            connection, {*(each[0] for each in known.values()), *(visit.point_id for visit in found)}
        )
        site_values.put(
            connection,
            _SET_ASIDE,
            [
                [visit.id, visit.point_id, known[visit.id][1] if visit.id in known else today]
                for visit in found
            ],
        )
        for visit in [each for each in found if each.id not in known][:_MAX_NOTICES]:
            text = msg(
                "A visit to point %(code)s is dated %(day)s, in the future, and sets no grade. "
                "Void it, and record it with its true date.",
                code=visit.code,
                day=visit.inspected_on.isoformat(),
            )
            notify(connection, "correction", text, f"/points/{visit.point_id}", pipeline_id=visit.pipeline_id)


def _known(connection: Connection) -> dict[int, tuple[int, str]]:
    return {key: (point_id, day) for key, point_id, day in site_values.get(connection, _SET_ASIDE) or []}


def _void_before_their_day(store: Store) -> None:
    """Or one that nobody dealt with would set the grade then, as if it had just been made."""
    with store.read() as connection:
        known = _known(connection)
        found = future_visits.after(connection, clock.latest_day()) if known else []
    today = clock.today()
    for visit in found:
        has_waited = visit.id in known and today - date.fromisoformat(known[visit.id][1]) >= _VOIDED_AFTER
        if has_waited and visit.inspected_on - today <= _VOIDED_BEFORE_ITS_DAY:
            with suppress(Refusal):  # another worker was first
                voiding.void_inspection(
                    Caller(store, _ACTOR, "admin"), visit.point_id, visit.id, "Dated in the future"
                )


def set_aside_if_clock_stepped_back(store: Store) -> None:
    """Cheap enough for every command, which may run where no worker does."""
    with store.read() as connection:
        arrived_at = future_visits.last_arrival(connection)
    if arrived_at and clock.on_site(arrived_at).date() > clock.today():
        set_aside(store)


def point_alert(_caller: Caller, _connection: Connection, card: PointCard) -> dict[str, Any] | None:
    dated = (each.inspected_on for each in card.inspections if each.status == "accepted")
    days = sorted({day for day in dated if day and day > clock.latest_day()})
    return {"future_days": days, "code": card.point.code} if days else None
