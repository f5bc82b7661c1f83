"""In-line runs and their features. Whoever changes them holds the pipeline's lock "pipe", which repairs share."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from geohazard.features.integrity.store.tables import inline_features, inline_runs
from geohazard.store import bulk
from geohazard.store.dialects import among
from geohazard.store.precompiled import Fixed

_feature = inline_features.c
_STANDING = Fixed(
    select(inline_features, inline_runs.c.pipeline_id, inline_runs.c.run_on)
    .join(inline_runs)
    .where(_feature.capacity_pct.is_not(None), _feature.lat.between(bindparam("south"), bindparam("north")))
)


class RunRow(NamedTuple):
    id: int
    pipeline_id: int
    run_on: date
    file_name: str
    is_dated: bool
    withdrawn_at: datetime | None


class FeatureRow(NamedTuple):
    id: int
    run_id: int
    row: int
    type: str
    code: str | None
    lon: float
    lat: float
    odometer_m: float | None = None
    length_m: float | None = None
    strain_pct: float | None = None
    vertical_pct: float | None = None
    horizontal_pct: float | None = None
    weld_m: float | None = None
    cleared_because: str | None = None
    capacity_pct: float | None = None

    @property
    def share_used(self) -> float:
        """Of one that stands. A wrinkle is past its limit, whatever its strain."""
        share = (self.strain_pct or 0) / self.capacity_pct if self.capacity_pct else 0
        return max(share, 1) if self.type == "wrinkle" else share


class StandingFeature(NamedTuple):
    feature: FeatureRow
    pipeline_id: int
    run_on: date


def of_pipeline(connection: Connection, pipeline_id: int) -> list[RunRow]:
    """Oldest first."""
    query = select(inline_runs).where(inline_runs.c.pipeline_id == pipeline_id).order_by("run_on", "id")
    return [RunRow(*row) for row in connection.execute(query)]


def by_id(connection: Connection, run_id: int) -> RunRow | None:
    row = connection.execute(select(inline_runs).where(inline_runs.c.id == run_id)).first()
    return RunRow(*row) if row else None


def add(connection: Connection, **values: Any) -> RunRow:
    return RunRow._make(connection.execute(insert(inline_runs).values(values).returning(inline_runs)).one())


def change(connection: Connection, run_id: int, **values: Any) -> None:
    connection.execute(update(inline_runs).where(inline_runs.c.id == run_id).values(values))


def features_of(
    connection: Connection, run_ids: Collection[int], *, with_welds: bool = False
) -> list[FeatureRow]:
    query = select(inline_features).where(among(connection, _feature.run_id, run_ids)).order_by(_feature.id)
    query = query if with_welds else query.where(_feature.type != "girth_weld")
    return [FeatureRow(*row) for row in connection.execute(query)]


def cleared_because(connection: Connection, reason: str) -> list[FeatureRow]:
    query = select(inline_features).where(_feature.cleared_because == reason).order_by(_feature.id)
    return [FeatureRow(*row) for row in connection.execute(query)]


def replace_features(connection: Connection, run_id: int, features: Sequence[FeatureRow]) -> None:
    connection.execute(delete(inline_features).where(_feature.run_id == run_id))
    ids = bulk.next_ids(connection, inline_features, len(features))
    rows = [each._replace(id=new_id, run_id=run_id) for new_id, each in zip(ids, features, strict=True)]
    bulk.insert(connection, inline_features, rows)


def set_cleared(connection: Connection, feature_id: int, reason: str | None) -> None:
    connection.execute(
        update(inline_features).where(_feature.id == feature_id).values(cleared_because=reason)
    )


def set_capacities(connection: Connection, capacity_by_id: Mapping[int, float | None]) -> None:
    if rows := [{"key": key, "capacity_pct": value} for key, value in capacity_by_id.items()]:
        connection.execute(update(inline_features).where(_feature.id == bindparam("key")), rows)


def standing(connection: Connection, south: float = -90, north: float = 90) -> list[StandingFeature]:
    rows = _STANDING.run(connection, south=south, north=north)
    return [StandingFeature(FeatureRow(*row[:-2]), row[-2], row[-1]) for row in rows]
