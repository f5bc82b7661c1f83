"""An open alarm puts a floor under its point's grade."""

from collections import defaultdict
from datetime import datetime

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.monitoring.model.alarms import (
    FLOORS,
    reason_of,
)
from geohazard.features.monitoring.store import alarms
from geohazard.features.monitoring.store.alarms import Alarm
from geohazard.features.monitoring.store.tables import instruments as instruments_table
from geohazard.features.register.model.floors import Floor
from geohazard.features.register.services.scores.score_followers import Demands, PointsToScore, ScoreFollower
from geohazard.refusal import msg


class AlarmFollower(ScoreFollower):
    point_column = instruments_table.c.point_id

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        floors = defaultdict(list)
        for each in [] if batch.are_new else alarms.open_at(connection, [point.id for point in batch.points]):
            if each.alarm.level in FLOORS:
                floors[each.point_id].append(_floor(each.alarm, each.instrument))
        return Demands(floors=floors)


def _floor(alarm: Alarm, name: str) -> Floor:
    action = msg("Visit the site, check the instrument, and decide whether the pipe needs relief.")
    if alarm.level == "critical":
        action = msg(
            "Keep people off the slope, and consider lowering the pressure or isolating the section."
        )
    return Floor(
        "alarm",
        FLOORS[alarm.level],
        msg(
            "%(instrument)s raised an alarm: %(reason)s.",
            instrument=name,
            reason=reason_of(alarm.worst["cause"], alarm.worst["figure"]),
        ),
        action,
        clock.on_site(datetime.fromisoformat(alarm.worst["raised_at"])).date(),
        str(alarm.instrument_id),
        f"/instruments/{alarm.instrument_id}",
        {"instrument": name, "level": alarm.level},
    )
