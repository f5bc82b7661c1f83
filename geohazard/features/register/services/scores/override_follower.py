"""Overrides have their say in each score, and end when they expire or their evidence changes."""

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.model.floors import OVERRIDE, Floor
from geohazard.features.register.services.scores import current_score, score_rows
from geohazard.features.register.services.scores.score_followers import (
    Demands,
    PointsToScore,
    ScoreFollower,
    WrittenScores,
)
from geohazard.features.register.store import overrides
from geohazard.features.register.store.floor_tables import overrides as overrides_table
from geohazard.features.register.store.overrides import OverrideRow
from geohazard.features.register.store.rows import PointRow, ScoreRow
from geohazard.refusal import msg
from geohazard.store import audit
from geohazard.store.database import Store


class OverrideFollower(ScoreFollower):
    point_column = overrides_table.c.point_id
    ignores_other_points = True

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        if batch.are_new:
            return Demands()
        points = {point.id: point for point in batch.points}
        every = overrides.of_points(connection, points)
        floors, lowerings = {}, {}
        for override in (each for each in every if each.ended_at is None):
            point = points[override.point_id]
            decider = score_rows.scoring_inspection(point, batch.histories[point.id])
            if override.expires_on < clock.today():
                _end(connection, override, point, "expired")
            elif not override.lowers:
                floors[point.id] = [_floor(override, every)]
            elif point.retired_at or decider is None or decider.id != override.inspection_id:
                _end(connection, override, point, "lapsed")
            elif not override.waits:
                lowerings[point.id] = _floor(override, [override])
        return Demands(floors=floors, lowerings=lowerings)

    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        """Only now are the matrix's grade and the other floors known. The score has already dropped the lowering."""
        changed = [
            point_id
            for point_id, old in written.old.items()
            if (new := written.new.get(point_id))
            and score_rows.has_new_evidence(old, new.matrix_rank, new.raised_by)
        ]
        for override in overrides.of_points(connection, changed):
            if override.lowers and override.ended_at is None:
                _end(connection, override, written.new[override.point_id], "lapsed")


def end_expired(store: Store) -> None:
    with store.read() as connection:
        point_ids = overrides.points_past_expiry(connection, clock.today())
    if point_ids:
        with store.write() as connection:
            current_score.refresh_points(connection, set(point_ids))


def _floor(override: OverrideRow, every: list[OverrideRow]) -> Floor:
    # To raise it again on the same evidence does not restart the time for mitigation.
    first_made_at = min(
        each.made_at
        for each in every
        if (each.point_id, each.grade, each.inspection_id)
        == (override.point_id, override.grade, override.inspection_id)
    )
    return Floor(
        OVERRIDE,
        override.grade,
        msg("Override by %(name)s: %(reason)s", name=override.author, reason=override.reason),
        msg("It holds until %(day)s. Review it before then.", day=override.expires_on.isoformat()),
        clock.on_site(first_made_at).date(),
        str(override.id),
        f"/points/{override.point_id}/override",
        {
            "author": override.author,
            "confirmer": override.confirmer,
            "expires_on": override.expires_on.isoformat(),
        },
    )


def _end(connection: Connection, override: OverrideRow, point: PointRow | ScoreRow, ending: str) -> None:
    overrides.change(connection, override.id, ended_at=clock.now(), ending=ending)
    details = {override.point_id: {"grade": override.grade}}
    audit.record(connection, override.author, f"override_{ending}", "point", details)
    if ending == "expired":
        text = msg("The override of point %(code)s has expired.", code=point.code)
    else:
        text = msg("The lowering of point %(code)s has lapsed, since its evidence changed.", code=point.code)
    notify(
        connection, "correction", text, f"/points/{override.point_id}/override", pipeline_id=point.pipeline_id
    )
