"""The demo's work: an order in every state, one of them late, and a point accepted as it is."""

from datetime import timedelta

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.demo.services.past_repairs import OWNER, inspect
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.points import points
from geohazard.features.register.store.lists import ranking
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.remediation.services import (
    acceptances,
    options,
    work_notes,
    work_orders,
    work_steps,
    work_views,
)
from geohazard.features.remediation.services.options import Trial
from geohazard.features.remediation.services.work_steps import Details

_CANDIDATES = 40
_NOTE = "Synthetic: {} 合成数据：{}"
# The steps that each order takes, and the days from today to its deadline. The first is then verified.
_COURSES = (
    (("approve", "start", "finish"), 20),
    (("approve", "start", "finish"), 10),
    (("approve", "start"), -7),
    (("approve",), 60),
    (("cancel",), 90),
    ((), 120),
)


def add_work(author: Caller, pipeline: PipelineRow) -> None:
    """At the worst points that have no work yet, so that the plan's orders are left for a visitor to try."""
    with author.store.read() as connection:
        in_hand = work_orders.points_in_hand(connection, pipeline.id)
        worst = ranking.page(connection, Selection(pipeline_ids=(pipeline.id,)), len(in_hand) + _CANDIDATES)
    free = (point for point in worst if point.id not in in_hand and point.p_r is not None)
    chosen = ((point, trial) for point in free if (trial := _best_trial(author, point)))
    for number, ((steps, days), (point, trial)) in enumerate(zip(_COURSES, chosen, strict=False)):
        _carry_out(author, point, trial, steps, days)
        if number == 0:
            _inspect(author, pipeline, point, trial)
    if point_left := next(free, None):
        reason = _NOTE.format("this stretch is to be rerouted.", "该管段计划改线。")
        acceptances.accept_point(
            author, point_left.id, point_left.grade, reason, clock.today() + timedelta(days=180)
        )


def _best_trial(author: Caller, point: RankedPoint) -> Trial | None:
    if point.inspected_on is None or point.inspected_on >= clock.today():
        return None
    trials = options.trials_for_point(author, point.id)
    useful = [trial for trial in trials if trial.is_offered and not trial.option.is_monitoring]
    return max(useful, key=lambda trial: trial.option.reduction / (trial.option.cost or 1), default=None)


def _carry_out(
    author: Caller, point: RankedPoint, trial: Trial, steps: tuple[str, ...], days_left: int
) -> None:
    today = clock.today()
    details = Details(OWNER, today + timedelta(days=days_left))
    order_id = work_steps.propose(author, point.id, trial.option.key, None, details)
    started_on = max(today - timedelta(days=30), point.inspected_on or today)
    days = {"start": started_on, "finish": today - timedelta(days=1)}
    for step in steps:
        work_steps.take_step(
            author,
            order_id,
            work_views.show_order(author, order_id).order.version,
            step,
            on=days.get(step),
            actual_cost=round(trial.option.cost * 1.08),
            note=_NOTE.format("no access this year.", "今年无法进场。") if step == "cancel" else None,
        )
    if days_left < 0:
        work_notes.add_comment(author, order_id, _NOTE.format("held up by rain.", "因降雨延误。"))


def _inspect(author: Caller, pipeline: PipelineRow, point: RankedPoint, trial: Trial) -> None:
    scoring_inspection = points.show_point(author, point.id).scoring_inspection
    assert scoring_inspection
    inspect(author, pipeline, point.code, scoring_inspection.answers | trial.changes)
