"""Filling an empty store with the synthetic demo."""

from collections.abc import Callable, Sequence
from itertools import count, islice
from typing import Any

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.route import Route
from geohazard.core.caller import SYNTHETIC, Caller
from geohazard.features.demo.files.demo import demo_layout, demo_points
from geohazard.features.demo.services import (
    analyses,
    event,
    fuzzy_evaluation,
    ground,
    kent,
    past_repairs,
    photos,
    plan,
    rain,
    repair,
    review,
    segments,
    story,
    topsis,
    work,
)
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Place
from geohazard.features.pipelines.services.route_import import store_route
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.points.point_writer import PointWriter
from geohazard.features.register.store import points as point_table
from geohazard.features.remediation.services.plans import MAX_POINTS_AT_ONCE
from geohazard.features.rules.model.records import PointRecord
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, msg
from geohazard.store.dialects import lock, refresh_statistics

DEFAULT_POINTS = 3300
DEFAULT_SEED = 2014
_BATCH_POINTS = 2000
# A smaller demo is made quickly, and a larger one is for measuring speed.
_POINTS_WITH_A_PAST = range(100, MAX_POINTS_AT_ONCE + 1)

# What is added once the points are stored, in order.
STEPS: tuple[Callable[[Caller, PipelineRow], None], ...] = (
    review.add_reviews,
    segments.add_segments,
    plan.add_plan,
    work.add_work,
    fuzzy_evaluation.add_example,
    repair.add_repair,
    topsis.add_studies,
    kent.add_studies,
    analyses.add_analyses,
    event.add_storm,
    rain.add_gauge,
)


def is_empty(caller: Caller) -> bool:
    return not pipelines.list_pipelines(caller)


def fill_demo(
    caller: Caller,
    points: int = DEFAULT_POINTS,
    seed: int = DEFAULT_SEED,
    on_progress: Callable[[float], None] = lambda _: None,
) -> dict[str, Any]:
    """It makes no account."""
    caller.require("admin")
    author = Caller(caller.store, SYNTHETIC, "admin")
    layout = demo_layout()
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        lock(connection, "demo")
        if pipeline_table.every(connection):
            raise Conflict(msg("the store already holds a pipeline, and the demo only fills an empty one"))
        details = pipelines.PipelineDetails(
            layout.pipeline, layout.product, layout.diameter_mm, layout.wall_mm, layout.pressure_mpa
        )
        pipeline = pipelines.insert(caller, connection, details, synthetic=True)
        route = Route(np.array(layout.route))
        store_route(author, connection, pipeline.id, route, "demo")
        for station in layout.stations:
            pipeline_table.add_station(connection, pipeline.id, station.name, station.lon, station.lat)
        writer = PointWriter(author, connection, current, pipeline.id, "demo")
        sites = demo_points(current.catalogue, points, seed, clock.today())
        has_past, told, slide = points in _POINTS_WITH_A_PAST, None, None
        for done in count(_BATCH_POINTS, _BATCH_POINTS):
            if not (batch := list(islice(sites, _BATCH_POINTS))):
                break
            if has_past and not told and (told := story.choose_slide(current.scorer, batch)):
                slide = story.suggest(author, connection, pipeline.id, told)
                batch = [visits for visits in batch if visits[-1] is not told]
            scorer = current.scorer if has_past else None
            _store_visits(author, connection, writer, pipeline.id, route, batch, scorer)
            on_progress(min(1, done / points))
        refresh_statistics(connection)
    for step in STEPS:
        step(author, pipeline)
    ground.add_terrain(author, pipeline, slide.id if slide else None)
    for step in caller.store.features.hooked("demo_step"):
        step(author, pipeline)
    if slide and told:
        story.add_story(author, pipeline, slide, told.answers)
    photos.add_photos(author, pipeline, points)
    return {"pipeline": pipeline.name, "points": points, "seed": seed}


def _store_visits(
    author: Caller,
    connection: Connection,
    writer: PointWriter,
    pipeline_id: int,
    route: Route,
    sites: Sequence[Sequence[PointRecord]],
    scorer: Scorer | None,
) -> None:
    """Round by round, as successive years' registers would have been imported. With a scorer, repairs lie between."""
    places = linear_referencing.place_all(route, [inspections[0] for inspections in sites])
    placed = [
        (inspections, place)
        for inspections, place in zip(sites, places, strict=True)
        if isinstance(place, Place)
    ]
    added = writer.add([(inspections[0], place) for inspections, place in placed])
    if scorer:
        high = [
            (point, inspections[1])
            for (point, score), (inspections, _) in zip(added, placed, strict=True)
            if score.grade == "high" and len(inspections) > 1
        ]
        past_repairs.add_repairs(author, connection, scorer, high)
    for turn in range(1, max(map(len, sites))):
        again = [(inspections[turn], place) for inspections, place in placed if turn < len(inspections)]
        writer.update(
            again, point_table.by_codes(connection, pipeline_id, [record.code for record, _ in again])
        )
