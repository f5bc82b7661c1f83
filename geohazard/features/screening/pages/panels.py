"""What screening shows on other features' pages."""

from typing import Any

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.core.stored_messages import unpacked
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.screening.services.change_visits import unanswered
from geohazard.features.screening.store import findings
from geohazard.features.terrain.services.ground import reaches
from geohazard.features.terrain.store import surveys


def change_at_point(_: Caller, connection: Connection, card: PointCard) -> dict[str, Any] | None:
    calls = unanswered(findings.visits_of(connection, [card.point.id]), {card.point.id: card.inspections})
    return {"changes": [unpacked(call.reason) for call in calls]} if calls and card.score else None


def surveyed_pipelines(caller: Caller, connection: Connection, _: None) -> dict[str, Any] | None:
    rows = surveys.of_pipelines(connection, pipelines.visible_ids(caller, connection))
    return {"surveyed_ids": sorted({row.pipeline_id for row in rows})} if rows else None


def ground_at_point(_: Caller, connection: Connection, card: PointCard) -> dict[str, Any] | None:
    """From the surveys' records alone, so that a point's page never waits for their files."""
    rows = surveys.of_pipelines(connection, [card.pipeline.id])
    return {} if any(reaches(row, card.point.lon, card.point.lat) for row in rows) else None
