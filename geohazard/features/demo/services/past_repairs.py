"""The demo's past year: sites that were found high, repaired one after another, and verified."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from itertools import islice
from uuid import NAMESPACE_OID, uuid5

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.lists.ranking import rank_page
from geohazard.features.register.services.points import points
from geohazard.features.register.store.ranking import RankedPoint
from geohazard.features.remediation.services import options, work_steps, work_views
from geohazard.features.remediation.services.options import Trial
from geohazard.features.remediation.services.work_steps import Details
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.standard import GRADES

OWNER = "Synthetic crew 合成班组"
FOUND_DAYS_AGO = 330
_POINTS_FOR_EACH_REPAIR, _MAX_REPAIRS, _MAX_SEARCHED = 60, 55, 1000
_KINDS = ("slope_washout", "farmland_washout", "loess_collapse", "rockfall")


def ago(days: int) -> date:
    return clock.today() - timedelta(days)


def add_repairs(author: Caller, pipeline: PipelineRow, point_count: int) -> None:
    wanted = min(point_count // _POINTS_FOR_EACH_REPAIR, _MAX_REPAIRS)
    for number, point in enumerate(islice(long_unseen(author, pipeline, _KINDS), wanted)):
        found = find_high(author, pipeline, point)
        if trial := best_repair(author, point):
            done_days_ago = 280 - 265 * number // wanted
            order_id = work_steps.propose(
                author, point.id, trial.option.key, None, Details(OWNER, ago(done_days_ago - 5))
            )
            take_steps(author, order_id, ("approve", "start", "finish"), done_days_ago, trial)
            inspect(author, pipeline, point, ago(done_days_ago - 10), found | trial.changes)


def long_unseen(author: Caller, pipeline: PipelineRow, kinds: Collection[str]) -> Iterator[RankedPoint]:
    """Points that have had no visit since the past year's story begins."""
    listed = rank_page(author, Selection((pipeline.id,), tuple(kinds), GRADES[2:]), _MAX_SEARCHED).points
    settled = (each for each in listed if not each.provisional and not each.pending_grade)
    return (each for each in settled if each.inspected_on and each.inspected_on < ago(FOUND_DAYS_AGO))


def find_high(author: Caller, pipeline: PipelineRow, point: RankedPoint, note: str | None = None) -> Answers:
    """A visit whose answers are made worse one by one, short of any red flag, until the site is high."""
    card = points.show_point(author, point.id)
    assert card.scoring_inspection
    scorer, answers = card.rules.scorer, dict(card.scoring_inspection.answers)
    by_part = card.rules.catalogue.kind(point.kind).indexes_by_part
    for index in (index for part in ("H_prime", "V_prime", "S", "H", "V") for index in by_part[part]):
        score = scorer.score(point.kind, answers | {index.id: index.worst_state.id})
        if not score.flags:
            answers[index.id] = index.worst_state.id
            if score.grade == "high":
                break
    inspect(author, pipeline, point, ago(FOUND_DAYS_AGO), answers, note)
    return answers


def best_repair(author: Caller, point: RankedPoint) -> Trial | None:
    """The cheapest that brings the grade down to moderate."""
    trials = (each for each in options.trials_for_point(author, point.id) if each.is_offered)
    enough = [each for each in trials if each.option.after.matrix_grade in GRADES[2:]]
    return min(enough, key=lambda trial: trial.option.cost, default=None)


def take_steps(
    author: Caller, order_id: int, steps: tuple[str, ...], done_days_ago: int, trial: Trial
) -> None:
    days = {"start": ago(done_days_ago + 20), "finish": ago(done_days_ago)}
    first_version = work_views.show_order(author, order_id).order.version
    for version, step in enumerate(steps, first_version):
        cost = round(trial.option.cost * 1.08)
        work_steps.take_step(author, order_id, version, step, on=days.get(step), actual_cost=cost)


def inspect(
    author: Caller,
    pipeline: PipelineRow,
    point: RankedPoint,
    day: date,
    answers: Answers,
    note: str | None = None,
) -> None:
    visit = Submission(pipeline=pipeline.name, code=point.code, inspected_on=day, answers=answers, note=note)
    inspections.submit_inspection(author, uuid5(NAMESPACE_OID, f"geohazard demo {point.code} {day}"), visit)
