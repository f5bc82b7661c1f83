"""Giving points their new chainages when a route or its markers change. They stay on their ground."""

from sqlalchemy import Connection

from geohazard.common.route import Route
from geohazard.features.pipelines.services import linear_referencing
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import points as point_table
from geohazard.features.rules.services.rules import Rules


def relocate_points(
    connection: Connection, current: Rules, pipeline_id: int, route: Route, _old: Route | None
) -> None:
    for point_ids in point_table.ids_in_chunks(connection, pipeline_id):
        rows = point_table.by_ids(connection, point_ids, lock=True)
        places = linear_referencing.places_of(route, [row.lon for row in rows], [row.lat for row in rows])
        rows = list(map(points.moved, rows, places))
        point_table.save(connection, rows, only=("chainage_km", "offset_m"))
        current_score.refresh(connection, current, rows)
