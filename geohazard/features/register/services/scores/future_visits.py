"""Visits that were accepted while the server's clock was ahead: they stop counting, and planners are told."""

import logging
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import future_visits
from geohazard.refusal import msg
from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock

_SET_ASIDE = "visits in the future"  # pairs of inspection id and point id
_MAX_NOTICES = 20

_log = logging.getLogger(__name__)


def set_aside(store: Store) -> None:
    """Nothing is changed in the visits themselves, so all comes back if it is today's clock that is wrong."""
    with store.read() as connection:
        found = future_visits.after(connection, clock.latest_day())
        pairs = [[visit.id, visit.point_id] for visit in found]
        if pairs == (site_values.get(connection, _SET_ASIDE) or []):
            return
        if len(found) > max(_MAX_NOTICES, future_visits.count_accepted(connection) / 2):
            _log.error("most inspections are dated in the future, so this machine's clock seems to be behind")
            return
    with store.write() as connection:
        lock(connection, _SET_ASIDE)
        known = dict(site_values.get(connection, _SET_ASIDE) or [])
        current_score.refresh_points(connection, {*known.values(), *(visit.point_id for visit in found)})
        site_values.put(connection, _SET_ASIDE, pairs)
        for visit in [each for each in found if each.id not in known][:_MAX_NOTICES]:
            text = msg(
                "A visit to point %(code)s is dated %(day)s, in the future, and sets no grade. "
                "Void it, and record it with its true date.",
                code=visit.code,
                day=visit.inspected_on.isoformat(),
            )
            notify(connection, "correction", text, f"/points/{visit.point_id}", pipeline_id=visit.pipeline_id)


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
