"""The demo's story: one slide, from the terrain's hint to its verified repair. Today links to each step."""

from datetime import timedelta

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock, geodesy
from geohazard.core.caller import Caller
from geohazard.features.demo.services import past_repairs
from geohazard.features.demo.services.past_repairs import FOUND_DAYS_AGO, ago
from geohazard.features.integrity.services import pipe_checks
from geohazard.features.monitoring.services import alarms
from geohazard.features.monitoring.services.reading_import import SentReading, store_readings
from geohazard.features.monitoring.store import alarms as alarm_table
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.points import points
from geohazard.features.register.store.ranking import RankedPoint
from geohazard.features.remediation.model.plan_model import Choices
from geohazard.features.remediation.model.work import OPEN
from geohazard.features.remediation.services import plan_approval, plans
from geohazard.features.remediation.store import work
from geohazard.features.screening.store import findings
from geohazard.store import site_values

_KEPT_AS = "demo story"
_SOIL_SLIDES = ("loess_landslide", "clay_landslide", "debris_landslide")
_NEAR_FINDING_M = 150
_REPAIRED_DAYS_AGO = 45
_SLIDE = {"movement_m": 0.1, "length_m": 35, "angle_deg": 75, "friction_deg": 24, "cohesion_kpa": 20}
_CONFIRMED = "Synthetic: a fresh scarp above the pipe. 合成数据：管道上方有新鲜陡坎。"
_REPAIRED = "Synthetic: repaired, and the pipe dug free. 合成数据：已治理，并开挖释放应力。"


def add_story(author: Caller, pipeline: PipelineRow) -> None:
    """A small demo may have no slide that suits it."""
    if (slide := _slide_that_terrain_suggests(author, pipeline)) is None:
        return
    found = past_repairs.find_high(author, pipeline, slide, _CONFIRMED)
    if (trial := past_repairs.best_repair(author, slide)) is None:
        return
    strain = pipe_checks.SORTS["strain"]
    values = pipe_checks.starting_values(author, points.show_point(author, slide.id), strain) | _SLIDE
    check_id = pipe_checks.save_check(author, slide.id, strain, values, ago(FOUND_DAYS_AGO))
    plan_id = plans.add_plan(
        author,
        pipeline.id,
        "Slide repair 滑坡治理",
        trial.option.cost,
        Choices(pinned={slide.id: trial.option.key}),
    )
    with author.store.read() as connection:
        version = plans.with_id(author, connection, plan_id).version
    plan_approval.approve_plan(author, plan_id, version)
    _add_readings(author, pipeline, slide)
    with author.store.read() as connection:
        (order,) = work.of_points(connection, [slide.id], OPEN)
        raised = alarm_table.open_at(connection, [slide.id])
    past_repairs.take_steps(author, order.id, ("start", "finish"), _REPAIRED_DAYS_AGO, trial)
    pipe_checks.record_relief(author, slide.id, ago(_REPAIRED_DAYS_AGO), _REPAIRED)
    for each in raised:
        alarms.close(
            author, each.alarm.instrument_id, alarms.state_of(each.alarm), _REPAIRED, ends_call_out=True
        )
    past_repairs.inspect(
        author, pipeline, slide, ago(_REPAIRED_DAYS_AGO - 20), found | trial.changes, _REPAIRED
    )
    steps = {"pipeline_id": pipeline.id, "point_id": slide.id, "code": slide.code, "check_id": check_id}
    with author.store.write() as connection:
        site_values.put(connection, _KEPT_AS, steps | {"plan_id": plan_id, "order_id": order.id})


def on_today(caller: Caller, connection: Connection, _subject: None) -> dict[str, object] | None:
    story = site_values.get(connection, _KEPT_AS)
    return {"story": story} if story and pipelines.sees(caller, connection, story["pipeline_id"]) else None


def _slide_that_terrain_suggests(author: Caller, pipeline: PipelineRow) -> RankedPoint | None:
    with author.store.read() as connection:
        slopes = [
            each for each in findings.of_pipeline(connection, pipeline.id) if each.process == "landslide"
        ]
    if not slopes:
        return None
    places_m = geodesy.in_space_m(*np.array([place[:2] for each in slopes for place in each.places]).T)
    for slide in past_repairs.long_unseen(author, pipeline, _SOIL_SLIDES):
        at_m = geodesy.in_space_m(np.array([slide.lon]), np.array([slide.lat]))
        if np.linalg.norm(places_m - at_m, axis=0).min() < _NEAR_FINDING_M:
            return slide
    return None


def _add_readings(author: Caller, pipeline: PipelineRow, slide: RankedPoint) -> None:
    """Inverse velocity falls in a straight line until the repair, and then the slope stands."""
    days_ago = np.arange(FOUND_DAYS_AGO, -1, -1)
    left_days = np.maximum(days_ago - _REPAIRED_DAYS_AGO, 0) + 8
    moved_mm = 45 * np.log(left_days[0] / left_days) + np.random.default_rng(0).normal(0, 0.02, len(days_ago))
    now = clock.now().replace(minute=0, second=0, microsecond=0)
    readings = [
        SentReading(
            slide.code, "E2", (now - timedelta(days)).isoformat(), "mm", [round(mm, 2)], "extensometer"
        )
        for days, mm in zip(days_ago.tolist(), moved_mm.tolist(), strict=True)
    ]
    store_readings(author, pipeline.name, readings)
