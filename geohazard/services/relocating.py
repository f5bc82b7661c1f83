"""Giving points their new chainages when a route or its markers change. They stay on their ground."""

from sqlalchemy import Connection

from geohazard.risk.route import Route
from geohazard.services import placing, points, standing
from geohazard.services.rules import Rules
from geohazard.store import points as point_table


def relocate_points(connection: Connection, current: Rules, pipeline_id: int, route: Route) -> None:
    for point_ids in point_table.ids_in_chunks(connection, pipeline_id):
        rows = point_table.by_ids(connection, point_ids, lock=True)
        places = placing.places_of(route, [row.lon for row in rows], [row.lat for row in rows])
        rows = list(map(points.moved, rows, places))
        point_table.save(connection, rows, only=("chainage_km", "offset_m"))
        standing.refresh(connection, current, rows)
