"""The register in outline: what a view of the map holds, and risk along the chainage."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.register.model.selection import Box, Selection
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.services.past import past_ranking
from geohazard.features.register.store.lists import map_clusters, ranking
from geohazard.features.register.store.lists.map_clusters import Tally
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.tallies import MAP_GRIDS, STRETCH_KM_BY_GRID, tile_of
from geohazard.features.rules.model.standard import GRADE_ORDER

MAX_SINGLE_POINTS = 80
MAX_PENDING_POINTS = 40
MAX_HIGH_POINTS = 30
WORST_LISTED = 20
_MAX_STRETCHES = 400
_MAX_CLUSTERS_ACROSS = 256
_LEVELS_BELOW_ZOOM = 3  # a cluster gathers a square of about 32 px; the page joins those that touch


@dataclass
class Cluster:
    counts: list[int] = field(default_factory=lambda: [0] * len(GRADE_ORDER))  # in GRADE_ORDER
    lon_sum: float = 0.0
    lat_sum: float = 0.0
    pending: int = 0

    def add(self, grade_rank: int, points: int, lon_sum: float, lat_sum: float) -> None:
        self.counts[grade_rank] += points
        self.lon_sum += lon_sum
        self.lat_sum += lat_sum

    @property
    def points(self) -> int:
        return sum(self.counts)

    @property
    def centre(self) -> tuple[float, float]:
        return self.lon_sum / self.points, self.lat_sum / self.points


class View(NamedTuple):
    """Each selected point in the box is either in `points` or in one of the `clusters`."""

    points: list[RankedPoint]
    clusters: list[Cluster]
    worst: list[RankedPoint]
    counts: list[int]  # in GRADE_ORDER, also of the grades that the selection leaves out
    main_pipeline_id: int | None  # the one with most points in view


class Strip(NamedTuple):
    stretch_km: float
    counts: dict[int, list[int]]  # by the stretch's number from K0, then in GRADE_ORDER


def map_view(caller: Caller, selection: Selection, zoom: float) -> View:
    caller.require("viewer")
    level = _cluster_level(selection.box, zoom)
    if selection.past:
        return _past_view(caller, selection.of_hazards(), level)
    with caller.store.read() as connection:
        selection = narrow_to_visible(caller, connection, selection).of_hazards()
        every_grade = list(map_clusters.tallies_in_view(connection, replace(selection, grades=()), level))
        counts = _counts_by_grade(every_grade)
        shown = [
            each for each in every_grade if GRADE_ORDER[each.grade_rank] in (selection.grades or GRADE_ORDER)
        ]
        if sum(each.points for each in shown) <= MAX_SINGLE_POINTS:
            points = _worst(connection, selection, _counts_by_grade(shown), MAX_SINGLE_POINTS)
            clusters, worst = list[Cluster](), points[:WORST_LISTED]
        else:
            worst = _worst(connection, selection, _counts_by_grade(shown), WORST_LISTED)
            points, clusters = _gathered(connection, selection, shown, level, worst)
    by_pipeline: Counter[int] = Counter()
    for tally in every_grade:
        by_pipeline[tally.pipeline_id] += tally.points
    return View(points, clusters, worst, counts, max(by_pipeline, key=by_pipeline.__getitem__, default=None))


def _past_view(caller: Caller, selection: Selection, level: int) -> View:
    every_grade = past_ranking.ranked(caller, replace(selection, grades=()))
    shown = [point for point in every_grade if point.grade in (selection.grades or GRADE_ORDER)]
    high = sum(point.grade_rank == 0 for point in shown)
    by_tile: dict[object, list[RankedPoint]] = defaultdict(list)
    single_high = high if high <= MAX_HIGH_POINTS else min(high, WORST_LISTED)
    for place, point in enumerate(shown):
        is_single = len(shown) <= MAX_SINGLE_POINTS or place < single_high
        by_tile[point.id if is_single else tile_of(point.lon, point.lat, level)].append(point)
    clusters = []
    for together in (each for each in by_tile.values() if len(each) > 1):
        clusters.append(Cluster(pending=sum(point.pending_rank is not None for point in together)))
        for point in together:
            clusters[-1].add(point.grade_rank, 1, point.lon, point.lat)
    by_grade = Counter(point.grade for point in every_grade)
    by_pipeline = Counter(point.pipeline_id for point in every_grade)
    return View(
        [together[0] for together in by_tile.values() if len(together) == 1],
        clusters,
        shown[:WORST_LISTED],
        [by_grade[grade] for grade in GRADE_ORDER],
        max(by_pipeline, key=by_pipeline.__getitem__, default=None),
    )


def _cluster_level(box: Box | None, zoom: float) -> int:
    """A zoom that is far too close for its box would ask for every point."""
    level = round(zoom) + _LEVELS_BELOW_ZOOM
    span_deg = 360 if box is None else max(sum(h.east - h.west for h in box.halves()), box.north - box.south)
    while span_deg / 360 * 2**level > _MAX_CLUSTERS_ACROSS:
        level -= 1
    # Clusters of twice the size are better than reading every point in view.
    return MAP_GRIDS[0] if level == MAP_GRIDS[0] + 1 else level


def _counts_by_grade(tallies: Iterable[Tally]) -> list[int]:
    counts = [0] * len(GRADE_ORDER)
    for tally in tallies:
        counts[tally.grade_rank] += tally.points
    return counts


def _worst(connection: Connection, selection: Selection, counts: list[int], most: int) -> list[RankedPoint]:
    """The counts say which grades to search and when to stop, which spares a walk of the whole ranking."""
    grades = tuple(
        grade for rank, grade in enumerate(GRADE_ORDER) if counts[rank] and sum(counts[:rank]) < most
    )
    return (
        ranking.page(connection, replace(selection, grades=grades), min(most, sum(counts))) if grades else []
    )


def _gathered(
    connection: Connection, selection: Selection, tallies: list[Tally], level: int, worst: list[RankedPoint]
) -> tuple[list[RankedPoint], list[Cluster]]:
    """A point keeps its own mark if it is alone in its tile, among the worst high ones, or next for review."""
    by_tile: dict[tuple[int, int], Cluster] = defaultdict(Cluster)
    for tally in tallies:
        by_tile[tally.x, tally.y].add(tally.grade_rank, tally.points, tally.lon_sum, tally.lat_sum)
    waiting = replace(selection, pending=True)
    for tally in map_clusters.tallies_in_view(connection, waiting, level):
        by_tile[tally.x, tally.y].pending += tally.points
    high = _counts_by_grade(tallies)[0]
    highest = (
        _worst(connection, selection, _counts_by_grade(tallies), high)
        if high <= MAX_HIGH_POINTS
        else worst[:high]
    )
    points: dict[int, RankedPoint] = {}

    def take_out(found: Iterable[RankedPoint]) -> None:
        for point in (each for each in found if each.id not in points):
            points[point.id] = point
            cluster = by_tile[tile_of(point.lon, point.lat, level)]
            cluster.add(point.grade_rank, -1, -point.lon, -point.lat)
            cluster.pending -= point.pending_rank is not None

    take_out([*highest, *ranking.page(connection, waiting, MAX_PENDING_POINTS)])
    alone = [cluster.centre for cluster in by_tile.values() if cluster.points == 1]
    take_out(map_clusters.points_near(connection, selection, alone))
    clusters = [cluster for cluster in by_tile.values() if cluster.points]
    return sorted(points.values(), key=lambda point: point.key), clusters


def extent_of_points(caller: Caller, pipeline_ids: tuple[int, ...] | None) -> Box | None:
    with caller.store.read() as connection:
        seen = (pipeline.id for pipeline in pipelines.visible(caller, connection))
        return map_clusters.extent(
            connection, tuple(each for each in seen if not pipeline_ids or each in pipeline_ids)
        )


def find_point(caller: Caller, selection: Selection) -> RankedPoint | None:
    """The point whose code is the selection's search, or else the worst that it finds."""
    caller.require("viewer")
    if not (code := selection.search):
        return None
    with caller.store.read() as connection:
        selection = narrow_to_visible(caller, connection, selection)
        found = map_clusters.points_coded(connection, selection, code)
        return next(iter(found or ranking.page(connection, selection, 1)), None)


def risk_strip(
    caller: Caller, pipeline_id: int, selection: Selection, window_km: tuple[float, float] | None = None
) -> Strip:
    """A window gives that part of the route alone, in shorter stretches."""
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        length_km = route.end_km - route.start_km if route else float("inf")
        length_km = window_km[1] - window_km[0] if window_km else length_km
        fitting = (grid for grid, km in STRETCH_KM_BY_GRID.items() if length_km / km <= _MAX_STRETCHES)
        grid = next(fitting, max(STRETCH_KM_BY_GRID))
        along = replace(selection, pipeline_ids=(pipeline_id,), box=None).of_hazards()
        found = [] if along.past else list(map_clusters.stretch_counts(connection, along, grid, window_km))
    for point in past_ranking.ranked(caller, along) if along.past else ():
        if point.chainage_km is not None and (
            not window_km or window_km[0] <= point.chainage_km <= window_km[1]
        ):
            found.append((int(point.chainage_km // STRETCH_KM_BY_GRID[grid]), point.grade_rank, 1))
    counts: dict[int, list[int]] = defaultdict(lambda: [0] * len(GRADE_ORDER))
    for stretch, grade_rank, points in found:
        counts[stretch][grade_rank] += points
    return Strip(STRETCH_KM_BY_GRID[grid], dict(sorted(counts.items())))
