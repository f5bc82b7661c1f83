"""Spatial conditions on points: in PostGIS by the GiST index, in SQLite by an index on lon and lat."""

from sqlalchemy import ColumnElement, Connection, Table, and_, func, literal_column, or_

from geohazard.features.register.model.selection import Box
from geohazard.features.register.store.tables import points
from geohazard.store.columns import WGS84_SRID
from geohazard.store.dialects import is_postgis


def coordinates_within(table: Table, box: Box) -> ColumnElement[bool]:
    return or_(
        *(
            and_(table.c.lon.between(half.west, half.east), table.c.lat.between(half.south, half.north))
            for half in box.halves()
        )
    )


def point_near(connection: Connection, box: Box) -> ColumnElement[bool]:
    """A condition on `points` that an index answers. On PostGIS it also lets in points just outside."""
    if not is_postgis(connection):
        return coordinates_within(points, box)
    from geoalchemy2 import Geometry

    geometry = literal_column("points.geom", Geometry("POINT", srid=WGS84_SRID))
    envelopes = (func.ST_MakeEnvelope(*half, WGS84_SRID) for half in box.halves())
    return or_(*(geometry.intersects(envelope) for envelope in envelopes))


def point_within(connection: Connection, box: Box) -> ColumnElement[bool]:
    """`point_near`, made exact: && compares boxes in single precision."""
    near = point_near(connection, box)
    return and_(near, coordinates_within(points, box)) if is_postgis(connection) else near
