"""Satellite movement: keeping the corridor's scatterers, finding those on a point, and proposing new points."""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import shapely
from sqlalchemy import Connection

from geohazard.common import geodesy
from geohazard.common.arrays import Floats
from geohazard.common.ranges import check_range
from geohazard.common.text import MAX_NAME_LENGTH, required_text
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.monitoring.files.insar import read_scatterers
from geohazard.features.monitoring.services import raising
from geohazard.features.monitoring.store import scatterers
from geohazard.features.monitoring.store.scatterers import Scatterer
from geohazard.features.notices.services.notices import notify
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Box
from geohazard.features.register.services.points.triage import add_candidate
from geohazard.features.register.store import points
from geohazard.features.register.store.rows import PointRow
from geohazard.refusal import Refusal, msg

CORRIDOR_M = 500.0
MOVING_MM_YEAR = 10.0
_ON_POINT_M, _NEIGHBOUR_M, _LEAST_CLUSTER, _MOST_CANDIDATES = 50, 50, 3, 200
_MAX_KEPT = 1_000_000
_M_PER_DEGREE = 110_500
_CELLS_ACROSS = 120


class TrackAtPoint(NamedTuple):
    track: str
    scatterers: int
    median_mm_year: float
    fastest_mm_year: float
    last_on: date | None


def import_insar(
    caller: Caller,
    request: RowImport,
    unit: str | None,
    track: str | None = None,
    within_m: float | None = None,
) -> ImportSummary:
    """The file takes the place of its track, which is named after the file unless a name is given."""
    caller.require("planner")
    track, within_m = (
        required_text("track", track or request.file_name, MAX_NAME_LENGTH),
        within_m or CORRIDOR_M,
    )
    check_range("within", within_m, 1, 10_000)
    with caller.store.read() as connection:
        pipeline = pipelines.named(caller, connection, request.pipeline)
        route = linear_referencing.route_of(caller.store, connection, pipeline.id)
    if route is None:
        raise Refusal(msg("the pipeline needs a route, to tell which scatterers lie in its corridor"))
    summary, kept = ImportSummary(), dict[tuple[float, float], Scatterer]()
    least_mm_year = MOVING_MM_YEAR
    for lon, lat, velocity, last_on, years in read_scatterers(request.path, request.options, unit, summary):
        least_mm_year = MOVING_MM_YEAR / min(years or 1, 1)  # over a few months, noise alone makes a velocity
        is_near = route.locate(lon, lat)[1] <= within_m if len(lon) else np.zeros(0, dtype=bool)
        summary.outside += int((~is_near).sum())
        for y, x, speed in np.column_stack([lat, lon, velocity.round(2)])[is_near].tolist():
            summary.unchanged += (y, x) in kept
            kept[y, x] = Scatterer(pipeline.id, track, y, x, speed, last_on)
        if len(kept) > _MAX_KEPT:
            raise Refusal(msg("this import takes at most %(most)s rows", most=_MAX_KEPT))
    summary.reject([], skip_bad_rows=request.skip_bad_rows)
    summary.warnings = list(dict.fromkeys(summary.warnings))
    if not kept:
        summary.warnings.append(msg("no scatterer lies in the corridor, so nothing was changed"))
        return summary
    with caller.store.write(dry_run=request.dry_run) as connection:
        raising.hold(connection, pipeline.id)
        old = {(each.lat, each.lon): each for each in scatterers.take_track(connection, pipeline.id, track)}
        scatterers.add(connection, list(kept.values()))
        same = sum(old.get(place) == each for place, each in kept.items())
        summary.added = len(kept.keys() - old.keys())
        summary.updated, summary.unchanged = len(kept) - summary.added - same, summary.unchanged + same
        caller.audit(
            connection, "import_insar", "pipeline", pipeline.id, file=request.file_name, count=len(kept)
        )
        _propose(caller, connection, pipeline, _moving_clusters(list(kept.values()), least_mm_year), summary)
    return summary


def remove_track(caller: Caller, pipeline_id: int, track: str) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        raising.hold(connection, pipelines.with_id(caller, connection, pipeline_id).id)
        if gone := scatterers.take_track(connection, pipeline_id, track):
            caller.audit(connection, "remove_insar", "pipeline", pipeline_id, name=track, count=len(gone))


def _moving_clusters(found: Sequence[Scatterer], least_mm_year: float) -> list[Floats]:
    """Neighbours that move the same way, and are most of the scatterers round them. Fastest first."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    table = np.array([(each.lon, each.lat, each.velocity_mm_year) for each in found])
    places_m, clusters = geodesy.in_space_m(table[:, 0], table[:, 1]).T, []
    everything = KDTree(places_m)
    for sign in (-1, 1):
        is_moving = sign * table[:, 2] >= least_mm_year
        if is_moving.sum() < _LEAST_CLUSTER:
            continue
        own = places_m[is_moving]
        alike, every = (
            tree.query_ball_point(own, _NEIGHBOUR_M / 2, return_length=True)
            for tree in (KDTree(own), everything)
        )
        members, own = table[is_moving][2 * alike > every], own[2 * alike > every]
        if len(own) < _LEAST_CLUSTER:
            continue
        away_m, nearest = KDTree(own).query(own, k=min(len(own), 12))
        is_near = away_m <= _NEIGHBOUR_M
        links = coo_array(
            (is_near[is_near], (np.nonzero(is_near)[0], nearest[is_near])), shape=(len(own),) * 2
        )
        groups = connected_components(links, directed=False)[1]
        clusters += [
            members[groups == each] for each in np.flatnonzero(np.bincount(groups) >= _LEAST_CLUSTER)
        ]
    return sorted(clusters, key=lambda each: -abs(np.median(each[:, 2])))


def _propose(
    caller: Caller,
    connection: Connection,
    pipeline: PipelineRow,
    clusters: Sequence[Floats],
    summary: ImportSummary,
) -> None:
    """A point that was retired or screened out still covers its ground, so that it is not proposed again."""
    made = 0
    for cluster in clusters:
        lon, lat, velocity = cluster.T
        box = _box_round(lon, lat, 2000)
        near = points.by_ids(connection, scatterers.point_ids_near(connection, pipeline.id, box))
        if any(_lie_on(point, lon, lat).any() for point in near):
            continue
        if made == _MOST_CANDIDATES:
            summary.warnings.append(msg("more clusters are moving than can be believed: check the unit"))
            break
        middle = int(np.hypot(lon - np.median(lon), lat - np.median(lat)).argmin())
        reason = msg(
            "%(count)s radar scatterers here move at about %(rate)s mm a year along the line of sight.",
            count=len(cluster),
            rate=f"{abs(np.median(velocity)):.0f}",
        )
        add_candidate(
            caller, connection, pipeline.id, Position(lon=float(lon[middle]), lat=float(lat[middle])), reason
        )
        made += 1
    if made:
        news = msg(
            "%(pipeline)s: moving clusters that became candidates: %(count)s",
            pipeline=pipeline.name,
            count=made,
        )
        summary.warnings.append(news)
        notify(connection, "satellite", news, "/ranking?status=candidate", pipeline_id=pipeline.id)


def _box_round(lon: Floats, lat: Floats, margin_m: float) -> Box:
    up = margin_m / _M_PER_DEGREE
    across = up / max(math.cos(math.radians(lat[0])), 0.01)
    return Box(
        *map(
            float,
            (max(lon.min() - across, -180), lat.min() - up, min(lon.max() + across, 180), lat.max() + up),
        )
    )


def _lie_on(point: PointRow, lon: Floats, lat: Floats) -> Floats:
    """Within its outline, or close to its position."""
    is_on = (
        geodesy.distances_m(lon, lat, np.full_like(lon, point.lon), np.full_like(lat, point.lat))
        <= _ON_POINT_M
    )
    if point.outline_wkb:
        is_on |= shapely.intersects_xy(shapely.from_wkb(point.outline_wkb), lon, lat)
    return np.asarray(is_on)


def at_point(connection: Connection, point: PointRow) -> list[TrackAtPoint]:
    """Found anew each time, so that they follow a point that is moved, outlined or added later."""
    corners = np.array([[point.lon, point.lat]])
    if point.outline_wkb:
        corners = np.vstack([corners, shapely.get_coordinates(shapely.from_wkb(point.outline_wkb))])
    near = scatterers.within(
        connection, point.pipeline_id, _box_round(corners[:, 0], corners[:, 1], _ON_POINT_M)
    )
    if not near:
        return []
    is_on = _lie_on(point, np.array([each.lon for each in near]), np.array([each.lat for each in near]))
    own, found = [near[at] for at in np.flatnonzero(is_on)], []
    for track, last_on in sorted({each.track: each.last_on for each in own}.items()):
        speeds = [each.velocity_mm_year for each in own if each.track == track]
        found.append(
            TrackAtPoint(track, len(speeds), float(np.median(speeds)), max(speeds, key=abs), last_on)
        )
    return found


def in_view(caller: Caller, pipeline_id: int, box: Box) -> list[list[float]]:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        cell_deg = max((box.east - box.west) % 360 or 360, box.north - box.south, 1e-4) / _CELLS_ACROSS
        return scatterers.by_cell(connection, pipeline_id, box, cell_deg)
