"""What a point's row of `scores` must hold, given its inspections and what other features demand."""

from collections.abc import Mapping, Sequence
from datetime import date

from geohazard.common import clock
from geohazard.features.register.model.floors import FLOOR_OF_HIGH_LEADS_BY, OVERRIDE, Floor, flag_floor
from geohazard.features.register.services.scores import deadlines, due_dates, standing_flags
from geohazard.features.register.store.rows import FloorEntry, InspectionRow, PointRow, ScoreRow, recency
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.model.standard import GRADE_ORDER, UNASSESSED, worst
from geohazard.features.rules.services.rules import Rules

_RANK: Mapping[str | None, int] = {grade: rank for rank, grade in enumerate(GRADE_ORDER)}


def scoring_inspection(point: PointRow, history: Sequence[InspectionRow]) -> InspectionRow | None:
    """The inspection that sets the point's risk."""
    return max(usable_inspections(point, history), key=recency, default=None)


def usable_inspections(point: PointRow, history: Sequence[InspectionRow]) -> list[InspectionRow]:
    """Answers given for another kind do not count. Parts that were scored before the kind was settled do."""
    return [
        inspection
        for inspection in without_future(history, clock.latest_day())
        if inspection.status == "accepted"
        and inspection.answers
        and inspection.kind in (point.kind, UNCLASSIFIED)
    ]


def without_future(history: Sequence[InspectionRow], latest_day: date) -> list[InspectionRow]:
    """A visit accepted while the server's clock was ahead would outrank every true one."""
    return [
        each for each in history if each.status != "accepted" or (each.inspected_on or date.min) <= latest_day
    ]


def score_row(
    rules: Rules,
    point: PointRow,
    history: Sequence[InspectionRow],
    decider: InspectionRow | None,
    score: Score,
    today: date,
    old: ScoreRow | None = None,
    demanded_by: date | None = None,
    floors: Sequence[Floor] = (),
    lowering: Floor | None = None,
) -> ScoreRow:
    visited_on: date | None = None
    pending_rank: int | None = None
    for inspection in history:
        if inspection.status == "pending":
            rank = _RANK[_grade_if_accepted(rules, point, history, inspection, floors)]
            pending_rank = rank if pending_rank is None else min(rank, pending_rank)
        elif inspection.status == "accepted" and inspection.inspected_on:
            visited_on = max(inspection.inspected_on, visited_on or date.min)
    grade, order, raised_by = score.matrix_grade, minus_risk(score.p_r, score.e), None
    if len(history) > 1:
        carried = standing_flags.among(rules.scorer, point.kind, usable_inspections(point, history))
        floors = [*(flag_floor(flag, visit.inspected_on) for flag, visit in carried), *floors]
    if floors or score.flags:
        flagged = [flag_floor(flag, decider.inspected_on if decider else None) for flag in score.flags]
        every = sorted([*flagged, *floors], key=lambda floor: _RANK[floor.grade])
        raised_by = [floor.entry() for floor in every]
        order -= FLOOR_OF_HIGH_LEADS_BY * (every[0].grade == "high")
    if (
        lowering
        and _RANK[lowering.grade] > _RANK[grade]
        and not has_new_evidence(old, _RANK[grade], raised_by)
    ):
        grade = lowering.grade
    else:
        lowering = None
    if raised_by:
        grade = worst(grade, raised_by[0]["grade"])
    high_since = mitigate_by = None
    if grade == "high":
        high_since = old.high_since if old else None
        if high_since and high_since > clock.latest_day():
            high_since = None
        if old and old.ended_highs:
            usable = sorted(usable_inspections(point, history), key=recency, reverse=True)
            unbroken = deadlines.unbroken_highs(rules, point.kind, usable)
            high_since = deadlines.resumed_start(high_since, old.ended_highs, unbroken)
        high_since = high_since or deadlines.first_start(
            rules, decider, score.grade == "high", floors, today, old
        )
        mitigate_by = deadlines.already_set(old, high_since) or rules.standard.mitigate_by(high_since)
    return ScoreRow(
        point.id,
        point.pipeline_id,
        point.code,
        point.kind,
        point.lon,
        point.lat,
        point.chainage_km,
        _RANK[grade],
        order,
        _RANK.get(score.probability_class),
        _RANK.get(score.consequence_class),
        score.p_r,
        score.p_r_min,
        score.e,
        score.provisional or (score.matrix_grade == UNASSESSED and grade != UNASSESSED),
        decider.id if decider else None,
        visited_on,
        due_dates.next_due(rules.standard, point, history, score, grade, demanded_by),
        high_since,
        pending_rank,
        rules.catalogue_version,
        rules.standard_version,
        _RANK[score.matrix_grade],
        point.status,
        mitigate_by,
        raised_by,
        lowering and lowering.entry(),
        old and deadlines.ended_highs(old, grade == "high"),
    )


def _grade_if_accepted(
    rules: Rules,
    point: PointRow,
    history: Sequence[InspectionRow],
    pending: InspectionRow,
    floors: Sequence[Floor],
) -> str:
    """Flags and floors may have come since it arrived. A visit without answers gives no grade."""
    if not pending.answers:
        return pending.grade
    usable = usable_inspections(point, history)
    carried = standing_flags.carried_over(rules.scorer, point.kind, usable, pending.answers)
    return worst(pending.grade, *(each.flag.grade for each in carried), *(each.grade for each in floors))


def has_new_evidence(old: ScoreRow | None, matrix_rank: int, raised_by: list[FloorEntry] | None) -> bool:
    """Whether the matrix now says otherwise, or a floor has come or changed its grade."""
    if old is None:
        return False
    before, after = (
        {(each["cause"], each["key"], each["grade"]) for each in floors or () if each["cause"] != OVERRIDE}
        for floors in (old.raised_by, raised_by)
    )
    return matrix_rank != old.matrix_rank or not after <= before


def minus_risk(p_r: float | None, e: float | None) -> float:
    """Rounded, so that equal products tie and fall to the code."""
    return 0.0 - round((p_r or 0.0) * (e or 0.0) * 1e9) / 1e9
