"""The register as GeoJSON features, for GIS clients."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from pydantic_core import from_json, to_json
from shapely.affinity import translate

from geohazard.common import clock
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.features.exchange.files.export.reading import ATTRIBUTE_MARK
from geohazard.features.exchange.store import ogc_features
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Box, Selection
from geohazard.store.scan_cache import until_changed

Features = dict[int, bytes]  # as JSON, by id
_TAKEN = {*ogc_features.PROPERTY_NAMES, "id", "fid", "geom", "geometry"}
# Filling this in takes half the time of building three dictionaries for each point, and encoding those.
_POINT = (
    b'{"type":"Feature","id":%b,"geometry":{"type":"Point","coordinates":[%b,%b]},"properties":{'
    + b",".join(to_json(name) + b":%b" for name in ogc_features.PROPERTY_NAMES)
    + b"%b}}"
)
_PIPE_FIELDS = ("name", "product", "diameter_mm", "wall_mm", "pressure_mpa", "synthetic")


@dataclass(frozen=True)
class FeatureQuery:
    limit: int
    after_id: int = 0
    id: int | None = None
    box: Box | None = None
    days: tuple[date, date] | None = None
    pipeline: str | None = None
    code: str | None = None
    kinds: tuple[str, ...] = ()
    grades: tuple[str, ...] = ()

    def names(self, pipeline: PipelineRow) -> bool:
        return self.pipeline is None or pipelines.match_name([pipeline], self.pipeline) is not None


class Extent(NamedTuple):
    box: list[float] | None
    days: tuple[date, date] | None = None


def point_features(caller: Caller, query: FeatureQuery) -> Features:
    with caller.store.read_once() as connection:
        name_of = {each.id: each.name for each in pipelines.visible(caller, connection) if query.names(each)}
        selection = Selection(tuple(name_of), query.kinds, query.grades, query.box)
        wanted = ogc_features.FeatureFilter(selection, query.code, query.days, query.id)
        features = ogc_features.features_on(clock.today(), *caller.store.features.hooked("work_columns"))
        rows = ogc_features.page(connection, features, wanted, query.limit, query.after_id)
    if not rows:
        return {}
    pipeline_ids, *others, lons, lats, ids = zip(*rows, strict=True)
    attributes = others[ogc_features.PROPERTY_NAMES.index("attributes") - 1]
    columns = ids, lons, lats, [name_of[each] for each in pipeline_ids], *others
    own = [b"" if each == "{}" else _own_fields(each) for each in attributes]
    # Most pages have several columns of one value, which go into the pattern itself.
    is_one = [each[0] == each[-1] and each.count(each[0]) == len(each) for each in columns]
    pattern = _POINT % (
        *(
            to_json(each[0]).replace(b"%", b"%%") if one else b"%b"
            for each, one in zip(columns, is_one, strict=True)
        ),
        b"%b",
    )
    varying = (_each_as_json(each) for each, one in zip(columns, is_one, strict=True) if not one)
    return dict(zip(ids, map(pattern.__mod__, zip(*varying, own, strict=True)), strict=True))


def _each_as_json(values: Sequence[object]) -> list[bytes]:
    """A column at once. No value holds a line break, since JSON escapes them."""
    return to_json(values, indent=0)[2:-2].split(b",\n")


def _own_fields(attributes: str) -> bytes:
    """To follow our own properties."""
    fields = {_field_name(name): text for name, text in from_json(attributes).items()}
    return b"," + to_json(fields)[1:-1] if fields else b""


@lru_cache(maxsize=1000)
def _field_name(own_column: str) -> str:
    """Marked, as in an export, where it is also the name of one of our fields."""
    is_taken = own_column.casefold() in _TAKEN or own_column.casefold().startswith(ATTRIBUTE_MARK)
    return ATTRIBUTE_MARK + own_column if is_taken else own_column


def own_point_fields(caller: Caller) -> list[str]:
    with caller.store.read() as connection:
        ids = tuple(each.id for each in pipelines.visible(caller, connection))
        names = until_changed(connection, caller.store.cache, ogc_features.own_column_names, ids)
    return list(map(_field_name, names))


def point_extent(caller: Caller) -> Extent:
    with caller.store.read() as connection:
        ids = tuple(each.id for each in pipelines.visible(caller, connection))
        *box, first, last = until_changed(connection, caller.store.cache, ogc_features.extent, ids)
    return Extent(None if box[0] is None else box, (first, last) if first else None)


def pipeline_features(caller: Caller, query: FeatureQuery) -> Features:
    """A pipeline without a route has no geometry, and so matches every box, as the standard asks."""
    found: Features = {}
    with caller.store.read() as connection:
        asked = {
            each.id: each
            for each in pipelines.visible(caller, connection)
            if each.id > query.after_id and query.id in (None, each.id) and query.names(each)
        }
        routes = linear_referencing.routes_of(caller.store, connection, asked)
        for _, pipeline in sorted(asked.items()):
            if len(found) == query.limit:
                break
            route = routes.get(pipeline.id)
            lines = _lines(route) if route else None
            boxes = (
                [shapely.envelope(shapely.multipoints([h[:2], h[2:]])) for h in query.box.halves()]
                if query.box
                else []
            )
            if lines is not None and boxes and not any(map(lines.intersects, boxes)):
                continue
            properties = {name: getattr(pipeline, name) for name in _PIPE_FIELDS}
            for name in ("length_km", "start_km", "end_km"):
                properties[name] = round(getattr(route, name), 3) if route else None
            geometry = None if lines is None else lines.__geo_interface__
            found[pipeline.id] = to_json(
                {"type": "Feature", "id": pipeline.id, "geometry": geometry, "properties": properties}
            )
    return found


def pipeline_extent(caller: Caller) -> Extent:
    with caller.store.read() as connection:
        routes = linear_referencing.routes_of(
            caller.store, connection, pipelines.visible_ids(caller, connection)
        )
    lines = list(map(_lines, routes.values()))
    return Extent(shapely.total_bounds(lines).tolist() if lines else None)


def _lines(route: Route) -> shapely.MultiLineString:
    """Cut at 180°, as RFC 7946 asks."""
    lon, lat = np.unwrap(route.coordinates[:, 0], period=360), route.coordinates[:, 1]
    line = shapely.LineString(np.column_stack([lon, lat]))
    if np.abs(lon).max() <= 180:
        return shapely.MultiLineString([line])
    cuts = [translate(line, turn).intersection(shapely.box(-180, -90, 180, 90)) for turn in (0, -360, 360)]
    return shapely.MultiLineString([part for part in shapely.get_parts(cuts) if part.length])
