"""Keeping call-outs true as points are visited, added, moved, merged and retired."""

from operator import attrgetter

from sqlalchemy import Connection

from geohazard.features.events.services import event_clearing, event_matching
from geohazard.features.events.store.event_tables import event_points as event_points_table
from geohazard.features.register.services.scores.score_followers import (
    Demands,
    PointsToScore,
    ScoreFollower,
    WrittenScores,
)

_placing = attrgetter("lon", "lat", "chainage_km", "kind", "status")


class EventFollower(ScoreFollower):
    point_column = event_points_table.c.point_id

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        if batch.are_new:
            return Demands()
        return Demands(due_by=event_clearing.follow_visits(connection, batch.points, batch.histories))

    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        old, new = written.old, written.new
        event_matching.hand_over(connection, [point_id for point_id in old if point_id not in new])
        placed_anew = [
            row
            for point_id, row in new.items()
            if row.status != "screened_out"
            and (point_id not in old or _placing(row) != _placing(old[point_id]))
        ]
        event_matching.admit(connection, placed_anew)
