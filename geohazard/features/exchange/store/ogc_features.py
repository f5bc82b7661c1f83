"""Points in order of id, for GIS clients. An id never changes, so paging gives each point once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    JSON,
    ColumnElement,
    Connection,
    Integer,
    Select,
    Text,
    bindparam,
    case,
    cast,
    func,
    literal_column,
    or_,
    select,
    true,
)

from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store import spatial
from geohazard.features.register.store.lists import score_filters
from geohazard.features.register.store.lists.ranked_points import NEVER
from geohazard.features.register.store.tables import points, scores
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store.columns import Id
from geohazard.store.dialects import is_postgis
from geohazard.store.precompiled import Fixed
from geohazard.store.subqueries import one_of

_FEWEST_IDS_WALKED = 1000


@dataclass(frozen=True)
class FeatureFilter:
    selection: Selection
    code: str | None = None
    days: tuple[date, date] | None = None  # of the inspection; a point without one always matches
    point_id: int | None = None


def _grade(rank: ColumnElement[int]) -> ColumnElement[str]:
    names = {
        literal_column(str(at)): literal_column(f"'{grade}'", Text) for at, grade in enumerate(GRADE_ORDER)
    }  # type: ignore[var-annotated]
    return case(names, value=rank)


# The database spells each value as JSON will, but for the pipeline's name, which the caller has.
_PROPERTIES: dict[str, ColumnElement[Any]] = {
    "pipeline": scores.c.pipeline_id,
    "code": scores.c.code,
    "name": points.c.name,
    "kind": scores.c.kind,
    "kind_wording": points.c.kind_wording,
    "chainage_km": scores.c.chainage_km,
    "offset_m": points.c.offset_m,
    "inspected_on": cast(scores.c.inspected_on, Text),
    "next_due": func.coalesce(cast(scores.c.next_due, Text), literal_column(f"'{NEVER}'")),
    "p_r": scores.c.p_r,
    "p_r_min": scores.c.p_r_min,
    "e": scores.c.e,
    "grade": _grade(scores.c.grade_rank),
    "provisional": scores.c.provisional,
    "pending_grade": _grade(scores.c.pending_rank),
    "attributes": cast(points.c.attributes, Text),
    "matrix_grade": _grade(scores.c.matrix_rank),
    "raised_by": func.coalesce(cast(scores.c.raised_by, Text), literal_column("'[]'")),
    "mitigate_by": cast(scores.c.mitigate_by, Text),
    "status": scores.c.status,
}
_OF_WORK = ("work_state", "work_deadline", "accepted_until")
PROPERTY_NAMES = (*_PROPERTIES, *_OF_WORK)
_AFTER, _LIMIT = bindparam("after", type_=Id), bindparam("limit", type_=Integer)


@lru_cache(maxsize=2)
def features_on(day: date, work_columns: Callable[[date], dict[str, ColumnElement[Any]]]) -> Select[Any]:
    """Whether an acceptance holds depends on the day."""
    work = work_columns(day)
    properties = *_PROPERTIES.values(), *(cast(work[name], Text) for name in _OF_WORK)
    return select(*properties, scores.c.lon, scores.c.lat, scores.c.point_id).order_by(scores.c.point_id)


def page(
    connection: Connection, features: Select[Any], wanted: FeatureFilter, limit: int, after_id: int
) -> list[Sequence[Any]]:
    """Each row holds the properties, then lon, lat and id. It needs no transaction."""
    on_postgis, box = is_postgis(connection), wanted.selection.box

    def fetch(query: Select[Any], after: int, count: int) -> list[Sequence[Any]]:
        return list(connection.execute(query, {"after": after, "limit": count}).all())

    if box is None:
        return list(_walk(features, wanted, limit, on_postgis).run(connection, after=after_id, limit=limit))
    # A large box fills its page from the next few ids. A small one is left to the spatial index.
    walked_to = after_id + max(_FEWEST_IDS_WALKED, 2 * limit)
    conditions = _conditions(wanted, few=True)
    next_few = scores.c.point_id > _AFTER, scores.c.point_id <= walked_to
    rows = fetch(_first(features, *conditions, *next_few), after_id, limit)
    if len(rows) < limit:
        inside = select(points.c.id).where(spatial.point_near(connection, box), points.c.id + 0 > _AFTER)
        rows += fetch(
            _first(features, *conditions, one_of(scores.c.point_id, inside)), walked_to, limit - len(rows)
        )
    return rows


@lru_cache(maxsize=64)
def _walk(features: Select[Any], wanted: FeatureFilter, limit: int, on_postgis: bool) -> Fixed:
    """A client asks for page after page of one filter, and building the query costs as much as running it."""
    conditions = *_conditions(wanted, few=not on_postgis), scores.c.point_id > _AFTER
    if not on_postgis:
        return Fixed(_first(features, *conditions))
    # With the start given for both tables, they are read side by side, and no point is looked up.
    joined = features.join_from(scores, points, points.c.id == scores.c.point_id)
    spelt_limit = literal_column(f"{limit:d}", Integer)  # or a plan made once would be for any length of page
    return Fixed(joined.where(*conditions, points.c.id > _AFTER).limit(spelt_limit), in_binary=True)


def _first(features: Select[Any], *conditions: ColumnElement[bool]) -> Select[Any]:
    ids = select(scores.c.point_id).where(*conditions).order_by(scores.c.point_id).limit(_LIMIT)
    # "+ 0": only one way to join is weighed
    joined = features.join_from(scores, points, points.c.id == scores.c.point_id + 0)
    return joined.where(one_of(scores.c.point_id, ids))


def _conditions(wanted: FeatureFilter, few: bool) -> list[ColumnElement[bool]]:
    found = score_filters.conditions_but_search(wanted.selection, few)
    if wanted.point_id is not None:
        found.append(scores.c.point_id == wanted.point_id)
    if wanted.code is not None:
        coded = points.c.pipeline_id.in_(wanted.selection.pipeline_ids or ()), points.c.code == wanted.code
        found.append(one_of(scores.c.point_id, select(points.c.id).where(*coded)))
    if wanted.days is not None:
        found.append(or_(scores.c.inspected_on.is_(None), scores.c.inspected_on.between(*wanted.days)))
    return found


def extent(connection: Connection, pipeline_ids: Sequence[int]) -> Sequence[Any]:
    """West, south, east, north, and the first and last day of inspection."""
    lon, lat, day = scores.c.lon, scores.c.lat, scores.c.inspected_on
    query = select(func.min(lon), func.min(lat), func.max(lon), func.max(lat), func.min(day), func.max(day))
    return connection.execute(query.where((scores.c.pipeline_id + 0).in_(pipeline_ids))).one()


def own_column_names(connection: Connection, pipeline_ids: Sequence[int]) -> list[str]:
    """Of the points in service."""
    each = func.json_each if not is_postgis(connection) else func.json_each_text
    attributes = cast(points.c.attributes, JSON) if is_postgis(connection) else points.c.attributes
    cells = each(attributes).table_valued("key")
    query = select(cells.c.key).select_from(points).join(cells, true()).distinct()
    return sorted(
        connection.scalars(query.where(points.c.pipeline_id.in_(pipeline_ids), points.c.retired_at.is_(None)))
    )
