"""The demo's synthetic grades and outcomes. No engineer gave them, and nothing of the kind happened."""

import random
from contextlib import suppress
from datetime import timedelta

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.store import inspections
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.rules.services import rules
from geohazard.features.validation.services import blind_rounds, outcomes, records
from geohazard.features.validation.store import history
from geohazard.refusal import Refusal

_NOTE = "Synthetic: a made-up outcome. 合成数据：虚构的结果。"
_MAX_GRADED = 400
_MAX_POINTS = 20_000  # a larger demo is for measuring speed
_YEARLY_RATES = dict(zip(GRADES, (0.2, 0.08, 0.03, 0.008, 0.002), strict=True))


def add_record(author: Caller, pipeline: PipelineRow) -> None:
    draw = random.Random(2014)
    with author.store.write() as connection:
        if len(history.positions(connection, pipeline.id)) > _MAX_POINTS:
            return
        scorer = rules.in_force(author.store, connection).scorer
        periods = records.read_record(connection, scorer, [pipeline], None).periods
        latest = list({each.point_id: each for each in periods}.values())
        grades = {}
        for each in draw.sample(latest, min(_MAX_GRADED, len(latest))):
            rank = GRADES.index(each.scored.score.grade) + draw.choices((-2, -1, 0, 1), (2, 16, 70, 12))[0]
            grades[each.scored.inspection_id] = GRADES[min(max(rank, 0), len(GRADES) - 1)]
        inspections.set_expert_grades(connection, grades)
        for each in periods:
            if each.scored.inspected_on and draw.random() < _YEARLY_RATES[each.grade] * each.years:
                day = each.scored.inspected_on + timedelta(1 + int(draw.random() * 365 * each.years))
                outcome = draw.choices(("moved", "exposed", "damaged"), (70, 25, 5))[0]
                outcomes.add_outcome(
                    author, connection, each.point_id, min(day, clock.today()), outcome, _NOTE
                )
    with suppress(Refusal):  # a tiny demo has too few sites
        blind_rounds.open_round(author, pipeline.id, 20, seed=2014)
