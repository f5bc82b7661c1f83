"""Column types that mean the same on SQLite and on PostGIS."""

from datetime import UTC, datetime
from typing import Any

import shapely
from sqlalchemy import BigInteger, DateTime, Dialect, Integer, LargeBinary, Text, TypeDecorator
from sqlalchemy.types import TypeEngine

WGS84_SRID = 4326
MAX_ID = 2**63 - 1

# SQLite numbers rows only in a column declared INTEGER.
Id = BigInteger().with_variant(Integer(), "sqlite")
# Both stores must break ties in the ranking alike, whatever the server's locale.
ByteOrderedText = Text().with_variant(Text(collation="C"), "postgresql")


def hex_ewkb(wkb: bytes) -> str:
    geometry = shapely.set_srid(shapely.force_2d(shapely.from_wkb(wkb)), WGS84_SRID)
    return str(shapely.to_wkb(geometry, hex=True, include_srid=True))


class Shape(TypeDecorator[bytes]):
    """WKB in WGS 84: a geometry column on PostGIS, plain bytes on SQLite."""

    impl = LargeBinary
    cache_ok = True
    spatial_index = False  # GeoAlchemy2 asks; the migrations make the indexes

    def __init__(self, geometry_type: str = "GEOMETRY") -> None:
        super().__init__()
        self.geometry_type = geometry_type

    def load_dialect_impl(self, dialect: Dialect | None) -> TypeEngine[Any]:
        if dialect is not None and dialect.name == "postgresql":
            from geoalchemy2 import Geometry  # a tenth of a small import's time, which needs none of it

            return Geometry(self.geometry_type, srid=WGS84_SRID, spatial_index=False)
        return LargeBinary()

    def process_bind_param(self, value: bytes | None, dialect: Dialect) -> Any:
        return hex_ewkb(value) if value is not None and dialect.name == "postgresql" else value

    def process_result_value(self, value: Any, dialect: Dialect) -> bytes | None:
        if value is None or dialect.name != "postgresql":
            return value  # type: ignore[no-any-return]
        return bytes(shapely.to_wkb(shapely.from_wkb(value.desc)))


class Moment(TypeDecorator[datetime]):
    """An instant, read back in UTC. SQLite alone would drop the offset."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.replace(tzinfo=UTC) if value.tzinfo is None else value.astimezone(UTC)
