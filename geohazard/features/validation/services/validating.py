"""Our grades against engineers' own, and against what happened."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common.gc_tuning import collecting_seldom
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.points.points import check_kind
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.catalogue import WORKS_PARTS, Index, State
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.features.validation.model import rates
from geohazard.features.validation.model.agreement import ENOUGH_GRADES, Agreement, agreement
from geohazard.features.validation.model.periods import Period
from geohazard.features.validation.model.rates import ENOUGH_EVENTS, Rate
from geohazard.features.validation.model.record import Judged
from geohazard.features.validation.services import records
from geohazard.refusal import msg

_TOO_LOW_BY = 2
_ANSWERS_NAMED = 3


class TooLow(NamedTuple):
    point: PointRow
    pipeline: str
    judged: Judged
    held_down_by: list[tuple[Index, State]]


class KindSummary(NamedTuple):
    experts: Agreement
    rate: Rate


class Validation(NamedTuple):
    rules: Rules
    pipelines: list[PipelineRow]
    is_synthetic: bool
    experts: Agreement  # engineers' grades down, and ours across
    matrix_exact: float | None
    too_low: list[TooLow]
    by_grade: dict[str, Rate]
    auc: float | None
    ungraded_events: int
    by_kind: dict[str, KindSummary]

    @property
    def events(self) -> int:
        return sum(each.events for each in self.by_grade.values())

    @property
    def grades_needed(self) -> int:
        return max(0, ENOUGH_GRADES - self.experts.pairs)

    @property
    def events_needed(self) -> int:
        return max(0, ENOUGH_EVENTS - self.events)

    def as_json(self) -> dict[str, Any]:
        experts = self.experts._asdict()
        return {
            "experts": {"count": experts.pop("pairs"), **experts}
            | {"matrix_exact": self.matrix_exact, "missed": list(map(_as_json, self.too_low))},
            "outcomes": {
                "count": self.events,
                "auc": self.auc,
                "by_grade": {grade: each._asdict() for grade, each in self.by_grade.items()},
                "ungraded": self.ungraded_events,
            },
            "synthetic": self.is_synthetic,
            "warnings": self.warnings(),
        }

    def warnings(self) -> list[str]:
        said = (
            (
                self.is_synthetic,
                msg("these grades and outcomes are synthetic, and say nothing of the catalogue"),
            ),
            (
                self.grades_needed,
                msg(
                    "too few engineers' grades to conclude anything: %(count)s more are needed",
                    count=self.grades_needed,
                ),
            ),
            (
                self.events_needed,
                msg(
                    "too few outcomes to conclude anything: %(count)s more are needed",
                    count=self.events_needed,
                ),
            ),
            (self.events, msg("treated sites fail less, so high grades look safer than they are")),
        )
        return [text for holds, text in said if holds]


def chosen_pipelines(caller: Caller, connection: Connection, name: str | None) -> list[PipelineRow]:
    if name:
        return [pipelines.named(caller, connection, name)]
    return records.real_if_any(pipelines.visible(caller, connection))


@collecting_seldom()
def validate(caller: Caller, pipeline: str | None = None, kind: str | None = None) -> Validation:
    with caller.store.read() as connection:
        current, chosen = (
            rules.in_force(caller.store, connection),
            chosen_pipelines(caller, connection, pipeline),
        )
        if kind:
            check_kind(current.catalogue, kind)
        record = records.read_record(connection, current.scorer, chosen, kind)
        low = [each for each in record.judged if _ours(each) - each.expert_rank >= _TOO_LOW_BY]
        points = {each.id: each for each in point_table.by_ids(connection, {each.point_id for each in low})}
    names = {each.id: each.name for each in chosen}
    low.sort(key=lambda each: (each.expert_rank - _ours(each), each.expert_rank, each.point_id))
    periods = record.periods
    return Validation(
        current,
        chosen,
        record.is_synthetic,
        _agreement(record.judged),
        agreement(
            [each.expert_rank for each in record.judged],
            [GRADES.index(each.scored.score.matrix_grade) for each in record.judged],
        ).exact,
        [
            TooLow(
                points[each.point_id],
                names[points[each.point_id].pipeline_id],
                each,
                _held_down_by(current, each),
            )
            for each in low
        ],
        {grade: _rate([each for each in periods if each.grade == grade]) for grade in GRADES},
        rates.auc(
            [each.risk for each in periods],
            [each.years for each in periods],
            [each.events for each in periods],
        ),
        record.ungraded_events,
        _by_kind(record.judged, periods),
    )


def _ours(judged: Judged) -> int:
    return GRADES.index(judged.scored.score.grade)


def _agreement(judged: Sequence[Judged]) -> Agreement:
    return agreement([each.expert_rank for each in judged], list(map(_ours, judged)))


def _rate(periods: Sequence[Period]) -> Rate:
    return rates.rate(sum(each.events for each in periods), sum(each.years for each in periods))


def _by_kind(judged: Sequence[Judged], periods: Sequence[Period]) -> dict[str, KindSummary]:
    """The commonest first."""
    judged_of, periods_of = defaultdict(list), defaultdict(list)
    for one in judged:
        judged_of[one.kind].append(one)
    for period in periods:
        periods_of[period.kind].append(period)
    counts = Counter([each.kind for each in judged] + [each.kind for each in periods])
    return {
        kind: KindSummary(_agreement(judged_of[kind]), _rate(periods_of[kind]))
        for kind, _ in counts.most_common()
    }


def _held_down_by(current: Rules, judged: Judged) -> list[tuple[Index, State]]:
    """The answers that would multiply P_R most, each alone at its worst."""
    kind, answers = current.catalogue.kinds_by_id.get(judged.kind), judged.scored.answers
    if kind is None:
        return []
    found = []
    for part, indexes in kind.indexes_by_part.items():
        states = [index.states_by_id.get(str(answers.get(index.id)), index.worst_state) for index in indexes]
        total = sum(index.weight * state.score for index, state in zip(indexes, states, strict=True))
        factor = max(10 - total if part in WORKS_PARTS else total, 1e-3)
        for index, state in zip(indexes, states, strict=True):
            if rise := index.weight * abs(index.worst_state.score - state.score):
                found.append((rise / factor, index, state))
    return [(index, state) for _, index, state in sorted(found, key=lambda each: -each[0])[:_ANSWERS_NAMED]]


def _as_json(low: TooLow) -> dict[str, Any]:
    scored = low.judged.scored
    return {
        "pipeline": low.pipeline,
        "code": low.point.code,
        "name": low.point.name,
        "inspected_on": scored.inspected_on,
        "expert_grade": GRADES[low.judged.expert_rank],
        "grade": scored.score.grade,
        "held_down_by": {index.id: state.id for index, state in low.held_down_by},
    }
