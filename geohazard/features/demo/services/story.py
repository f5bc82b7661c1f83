"""The demo's story: one slide, from the terrain's hint to its verified repair. Today links to each step."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import shapely
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.demo.files.sketches import Scene, sketch_jpeg
from geohazard.features.demo.services import past_repairs
from geohazard.features.integrity.services import pipe_checks
from geohazard.features.monitoring.services import alarms
from geohazard.features.monitoring.services.reading_import import SentReading, store_readings
from geohazard.features.monitoring.store import alarms as alarm_table
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.points import attachments, points, triage
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.model.plan_model import Choices
from geohazard.features.remediation.model.work import OPEN
from geohazard.features.remediation.services import options, plan_approval, plans, work_steps
from geohazard.features.remediation.services.options import Trial
from geohazard.features.remediation.store import work
from geohazard.features.rules.model.records import SOIL_SLIDES, Answers, PointRecord
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.model.standard import GRADES
from geohazard.store import site_values

_KEPT_AS = "demo story"
# Days ago. The repair comes within the six months that a high point is allowed.
_SUGGESTED, _CONFIRMED, _CHECKED, _FUNDED, _STARTED, _REPAIRED, _VERIFIED = 215, 200, 62, 60, 55, 45, 25
_STEEP = {"ground_angle": ("very_steep",), "loess_face": ("low_steep", "high_steep")}
_OUTLINE_DEG = 2.5e-4  # about 25 m from its middle
_CREEP_MM_DAY = 0.04
_SLIDE = {"movement_m": 0.22, "length_m": 35, "angle_deg": 75, "friction_deg": 24, "cohesion_kpa": 20}
_AS_CHECKED: Answers = {"loaded_length": "medium"}
_HINT = "Synthetic: screening found a steep slope. 合成数据：筛查发现陡坡。"
_SCARP = "Synthetic: a fresh scarp above the pipe. 合成数据：管道上方有新鲜陡坎。"
_MENDED = "Synthetic: repaired, and the pipe dug free. 合成数据：已治理，并开挖释放应力。"


def choose_slide(scorer: Scorer, sites: Sequence[Sequence[PointRecord]]) -> PointRecord | None:
    """The last visit to a steep slide of soil with no red flag. The loneliest has a slope to itself."""
    lasts = [visits[-1] for visits in sites]
    gaps = np.diff([each.lon or 0 for each in lasts])
    suited = [
        (room, last)
        for room, last in zip(np.minimum(gaps[:-1], gaps[1:]).tolist(), lasts[1:-1], strict=True)
        if last.kind in SOIL_SLIDES
        and last.answers.get("crossing_angle") in ("oblique", "across")
        and any(last.answers.get(index) in states for index, states in _STEEP.items())
        and not scorer.score(last.kind, last.answers).flags
    ]
    return max(suited, key=lambda each: each[0])[1] if suited else None


def suggest(author: Caller, connection: Connection, pipeline_id: int, slide: PointRecord) -> PointRow:
    assert slide.lon
    assert slide.lat
    place = Position(slide.lon, slide.lat)
    turns = np.linspace(0, 2 * np.pi, 18, endpoint=False)
    lobe = (1 + 0.15 * np.sin(3 * turns)) * np.array([np.cos(turns), np.sin(turns)]) * _OUTLINE_DEG
    outline = shapely.Polygon(lobe.T + np.array([slide.lon, slide.lat])).wkb
    with clock.turned_back(_SUGGESTED):
        return triage.add_candidate(
            author,
            connection,
            pipeline_id,
            place,
            _HINT,
            kind=slide.kind,
            code=slide.code,
            name=slide.name,
            outline_wkb=outline,
        )


def add_story(author: Caller, pipeline: PipelineRow, slide: PointRow, answers: Answers) -> None:
    """Each step is taken on its own day, so that every record of it bears that date."""
    with clock.turned_back(_CONFIRMED):
        found = _made_high(author, slide, answers | _AS_CHECKED)
        _inspect(author, pipeline, slide, found, _SCARP, "slide")
    if (trial := _best_repair(author, slide)) is None:
        return
    readings = _readings(slide)
    with clock.turned_back(_CHECKED):
        store_readings(author, pipeline.name, readings[:-_CHECKED])
        strain = pipe_checks.SORTS["strain"]
        values = pipe_checks.starting_values(author, points.show_point(author, slide.id), strain) | _SLIDE
        check_id = pipe_checks.save_check(author, slide.id, strain, values, clock.today())
    with clock.turned_back(_FUNDED):
        pinned = Choices(pinned={slide.id: trial.option.key})
        plan_id = plans.add_plan(author, pipeline.id, "Slide repair 滑坡治理", trial.option.cost, pinned)
        plan_approval.approve_plan(author, plan_id, 1, past_repairs.OWNER)
    with author.store.read() as connection:
        (order,) = work.of_points(connection, [slide.id], OPEN)
    with clock.turned_back(_STARTED):
        work_steps.take_step(author, order.id, order.version, "start")
    with clock.turned_back(_REPAIRED):
        store_readings(author, pipeline.name, readings[-_CHECKED:-_REPAIRED])
        cost = round(trial.option.cost * 1.08)
        work_steps.take_step(author, order.id, order.version + 1, "finish", actual_cost=cost)
        if "strain" not in trial.option.mends:  # else its verification records one
            pipe_checks.record_relief(author, slide.id, clock.today(), _MENDED)
    with clock.turned_back(_VERIFIED):
        store_readings(author, pipeline.name, readings[-_REPAIRED:-_VERIFIED])
        _close_alarms(author, slide)
        _inspect(author, pipeline, slide, found | trial.changes, _MENDED, "repaired")
    store_readings(author, pipeline.name, readings[-_VERIFIED:])
    steps = {"pipeline_id": pipeline.id, "point_id": slide.id, "code": slide.code, "check_id": check_id}
    with author.store.write() as connection:
        site_values.put(connection, _KEPT_AS, steps | {"plan_id": plan_id, "order_id": order.id})


def on_today(caller: Caller, connection: Connection, _subject: None) -> dict[str, object] | None:
    story = site_values.get(connection, _KEPT_AS)
    return {"story": story} if story and pipelines.sees(caller, connection, story["pipeline_id"]) else None


def _made_high(author: Caller, slide: PointRow, answers: Answers) -> Answers:
    """Made worse one by one, short of any red flag, until the site is high. Its slope stays as it is."""
    rules = points.show_point(author, slide.id).rules
    by_part = rules.catalogue.kind(slide.kind).indexes_by_part
    for index in (index for part in ("H_prime", "V_prime", "S", "H", "V") for index in by_part[part]):
        worse = answers | {index.id: index.worst_state.id}
        score = rules.scorer.score(slide.kind, worse)
        if not score.flags and index.id not in (*_STEEP, *_AS_CHECKED):
            answers = worse
            if score.grade == "high":
                break
    return answers


def _best_repair(author: Caller, slide: PointRow) -> Trial | None:
    """The cheapest that treats the slope itself, and brings the grade down to moderate."""
    works = points.show_point(author, slide.id).rules.catalogue.kind(slide.kind).indexes_by_part["H_prime"]
    trials = (each for each in options.trials_for_point(author, slide.id) if each.is_offered)
    on_slope = (each for each in trials if any(index.id in each.changes for index in works))
    enough = [each for each in on_slope if each.option.after.matrix_grade in GRADES[2:]]
    return min(enough, key=lambda trial: trial.option.cost, default=None)


def _inspect(
    author: Caller, pipeline: PipelineRow, slide: PointRow, answers: Answers, note: str, scene: Scene
) -> None:
    drawn = attachments.receive(author, sketch_jpeg(scene, f"{slide.code}, {clock.today()}"))
    past_repairs.inspect(author, pipeline, slide.code, answers, note, [drawn.file.sha256])


def _close_alarms(author: Caller, slide: PointRow) -> None:
    with author.store.read() as connection:
        raised = [each.alarm for each in alarm_table.open_at(connection, [slide.id])]
    for alarm in raised:
        alarms.close(author, alarm.instrument_id, alarms.state_of(alarm), _MENDED, ends_call_out=True)


def _readings(slide: PointRow) -> list[SentReading]:
    """One a day. Inverse velocity falls in a straight line until the repair, and then the slope barely creeps."""
    days_ago = np.arange(_CONFIRMED, -1, -1)
    left_days = np.maximum(days_ago - _REPAIRED, 0) + 8
    moved_mm = 60 * np.log(left_days[0] / left_days) + _CREEP_MM_DAY * np.maximum(_REPAIRED - days_ago, 0)
    moved_mm += np.random.default_rng(0).normal(0, 0.02, len(days_ago))
    now = clock.now().replace(minute=0, second=0, microsecond=0)
    return [
        SentReading(
            slide.code, "E2", (now - timedelta(days)).isoformat(), "mm", [round(mm, 2)], "extensometer"
        )
        for days, mm in zip(days_ago.tolist(), moved_mm.tolist(), strict=True)
    ]
