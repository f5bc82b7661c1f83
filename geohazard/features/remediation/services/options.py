"""What can be done at a point, at what cost, and the score that each option would bring."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.register.model.floors import OVERRIDE, RED_FLAG
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import standing_flags
from geohazard.features.register.store import answers as answer_table
from geohazard.features.register.store import scores
from geohazard.features.remediation.model.measures import (
    MENDS,
    Target,
    applies,
    improvements,
    list_of,
    targets_of,
)
from geohazard.features.remediation.store import measures
from geohazard.features.remediation.store.measures import MeasureRow, QuoteRow
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.model.standard import worst
from geohazard.features.rules.services.rules import Rules, in_force

_ROUNDING = 1e-12


class Option(NamedTuple):
    key: str  # stable within its point
    label: Text
    cost: float
    is_example_cost: bool
    after: Score
    reduction: float  # the fall in P_R × E
    is_monitoring: bool
    currency: str
    yearly_cost: float
    mends: tuple[str, ...]  # the causes of floors that it would remove, here or anywhere
    floors_removed: int
    floors_left: tuple[str, ...]  # their grades. An override is not among them: only an engineer ends it
    grade_on_evidence: str  # `after.grade`, but for an override


class Trial(NamedTuple):
    """A measure tried on one point, whether or not it is offered there."""

    point_id: int
    measure: MeasureRow
    quote: QuoteRow | None
    changes: Answers
    option: Option
    applies: bool

    @property
    def is_ruled_out(self) -> bool:
        return self.quote is not None and self.quote.is_ruled_out

    @property
    def can_be_built(self) -> bool:
        return self.applies and not self.is_ruled_out and self.measure.retired_at is None

    @property
    def is_offered(self) -> bool:
        has_effect = self.option.is_monitoring or self.option.reduction > 0 or self.option.floors_removed > 0
        return has_effect and self.can_be_built


def options_for_point(caller: Caller, point_id: int) -> list[Option]:
    return [trial.option for trial in trials_for_point(caller, point_id) if trial.is_offered]


def trials_for_point(caller: Caller, point_id: int) -> list[Trial]:
    caller.require("viewer")
    with caller.store.read() as connection:
        points.with_id(caller, connection, point_id)
        return trials_of(connection, in_force(caller.store, connection), [point_id])


def label_of(measure: MeasureRow) -> Text:
    return Text(en=measure.label_en, zh=measure.label_zh)


def trials_of(connection: Connection, rules: Rules, point_ids: Collection[int]) -> list[Trial]:
    """Each point's list and its own options, cheapest first, in a few queries."""
    answered = answer_table.of_points(connection, point_ids)
    unanswered = set(point_ids) - {each.point_id for each in answered}
    answered += [
        answer_table.AnsweredOnFloors(row.point_id, row.kind, {}, row.raised_by)
        for row in (scores.of_points(connection, unanswered).values() if unanswered else ())
    ]
    quotes = measures.latest_quotes(connection, point_ids)
    held: defaultdict[str | int, list[MeasureRow]] = defaultdict(list)  # by kind, or by point
    labels: dict[int, Text] = {}
    for measure in measures.listed(connection) + measures.of_points(connection, point_ids):
        if measure.point_id or measure.retired_at is None:
            held[measure.point_id or measure.kind].append(measure)
            labels[measure.id] = label_of(measure)

    befores = rules.scorer.score_many([each.kind for each in answered], [each.answers for each in answered])
    targets: dict[tuple[int, str], list[Target]] = {}
    tried, kinds, improved = [], [], []
    for (point_id, kind_id, answers, floors), before in zip(answered, befores, strict=True):
        if before.p_r is None and not floors:
            continue
        before = standing_flags.in_forecast(rules.scorer, kind_id, answers, before, floors)
        kind = rules.catalogue.kinds_by_id.get(kind_id)
        for measure in held[list_of(rules.catalogue, kind_id)] + held.get(point_id, []):
            if (measure.id, kind_id) not in targets:
                targets[measure.id, kind_id] = targets_of(kind, measure.answers, measure.parts)
            changes = improvements(kind, targets[measure.id, kind_id], answers)
            # Where nothing is known, only taking the pipe away has a score that can be forecast.
            if before.p_r is None and not _moves_the_pipe(rules, kind_id, changes):
                changes = {}
            tried.append((point_id, measure, changes, before))
            if changes:
                kinds.append(kind_id)
                improved.append(answers | changes)

    afters = iter(rules.scorer.score_many(kinds, improved))
    stood = {each.point_id: each for each in answered}
    trials = []
    for point_id, measure, changes, before in tried:
        quote = quotes.get((point_id, measure.id))
        quoted = quote.cost if quote else None
        after = before
        if changes:
            _, kind_id, answers, floors = stood[point_id]
            after = standing_flags.in_forecast(rules.scorer, kind_id, answers | changes, next(afters), floors)
        moves_the_pipe = _moves_the_pipe(rules, stood[point_id].kind, changes)
        if before.p_r is None or moves_the_pipe:
            after = before if before.p_r is None else after._replace(grade=after.matrix_grade, flags=())
        mends = tuple(MENDS if moves_the_pipe else measure.mends or ())
        others = [
            each for each in stood[point_id].raised_by or () if each["cause"] not in (RED_FLAG, OVERRIDE)
        ]
        left = [each["grade"] for each in others if not moves_the_pipe and each["cause"] not in mends]
        mended = len(others) - len(left)
        grade_on_evidence = worst(after.grade, *left)
        overrides = [each["grade"] for each in stood[point_id].raised_by or () if each["cause"] == OVERRIDE]
        after = after._replace(grade=worst(grade_on_evidence, *(() if moves_the_pipe else overrides)))
        fall = _risk(before) - _risk(after)
        option = Option(
            key=measure.key,
            label=labels[measure.id],
            cost=measure.cost if quoted is None else quoted,
            is_example_cost=measure.is_example_cost and quoted is None,
            after=after,
            reduction=fall if fall > _ROUNDING else 0.0,
            is_monitoring=measure.is_monitoring,
            currency=measure.currency if quote is None or quoted is None else quote.currency,
            yearly_cost=measure.yearly_cost,
            mends=mends,
            floors_removed=mended + len(before.flags) - len(after.flags),
            floors_left=(*left, *(flag.grade for flag in after.flags)),
            grade_on_evidence=grade_on_evidence,
        )
        # Evidence from the pipe or from instruments outranks an answer that would rule its remedy out.
        is_apt = mended > 0 or applies(measure.needs or {}, stood[point_id].answers)
        trials.append(Trial(point_id, measure, quote, changes, option, is_apt))
    return sorted(trials, key=lambda trial: (trial.option.cost, trial.measure.id))


def _moves_the_pipe(rules: Rules, kind_id: str, changes: Answers) -> bool:
    kind = rules.catalogue.kinds_by_id.get(kind_id)
    if changes.get("S") == 0:
        return True
    position = kind.indexes_by_id.get(kind.position_index or "") if kind else None
    return position is not None and changes.get(position.id) == position.best_state.id


def _risk(score: Score) -> float:
    return (score.p_r or 0.0) * (score.e or 0.0)
