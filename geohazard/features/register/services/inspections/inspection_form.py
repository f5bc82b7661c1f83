"""What an inspection form starts from, and what its ticks amount to."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.services.scores import standing_flags
from geohazard.features.register.services.scores.score_rows import usable_inspections
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.rules.model.answers import check_answers, prefill
from geohazard.features.rules.model.catalogue import FACTORS, Kind
from geohazard.features.rules.model.explanation import Explanation, explain
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers


class Start(NamedTuple):
    answers: Answers
    earlier: InspectionRow | None
    from_records: frozenset[str]  # the keys that the pipeline's records filled in


def may_build_on(inspection: InspectionRow, author: str | None) -> bool:
    """Someone else's pending answers may yet be returned, and would then live on under another name."""
    return inspection.status == "accepted" or (inspection.status == "pending" and inspection.author == author)


def start(card: PointCard, kind_id: str, from_uuid: str | None = None, author: str | None = None) -> Start:
    """The last answers that `author` may build on, or those of `from_uuid`. The pipe's records fill the gaps."""
    usable = [
        inspection
        for inspection in card.inspections
        if inspection.answers and inspection.kind in (kind_id, UNCLASSIFIED)
    ]
    chosen = [inspection for inspection in usable if from_uuid and inspection.uuid == from_uuid]
    earlier = next(
        iter(chosen or (inspection for inspection in usable if may_build_on(inspection, author))), None
    )
    last = earlier.answers if earlier else {}
    kind = card.rules.catalogue.kinds_by_id.get(kind_id)
    # One pre-filled index must not displace a whole part that was scored elsewhere.
    recorded = {
        key: answer
        for key, answer in _recorded(card, kind).items()
        if key not in last and _part_of(kind, key) not in last
    }
    return Start(recorded | last, earlier, frozenset(recorded))


def answers_of(card: PointCard, kind_id: str, ticked: Mapping[str, str]) -> dict[str, str]:
    """Without "cannot tell", and without the number of a part whose indexes are now answered.

    The pipe's records alone say nothing about the hazard, so they alone make a visit without answers.
    """
    kind = card.rules.catalogue.kinds_by_id.get(kind_id)
    given = {key: value for key, value in ticked.items() if value}
    if given.items() <= _recorded(card, kind).items():
        return {}
    answered_parts = {_part_of(kind, key) for key in given}
    return {key: value for key, value in given.items() if key not in answered_parts}


def preview(card: PointCard, kind_id: str, ticked: Mapping[str, str]) -> Explanation:
    """The score that these ticks would get. Nothing is stored."""
    answers = check_answers(card.rules.catalogue, kind_id, answers_of(card, kind_id, ticked))
    why = explain(card.rules.scorer, kind_id, answers)
    earlier = usable_inspections(card.point, card.inspections) if answers else []
    carried = standing_flags.carried_over(card.rules.scorer, kind_id, earlier, answers)
    return replace(why, score=standing_flags.on_flags(why.score, carried))


def out_of_reach_states(kind: Kind) -> dict[str, str]:
    """For each index of S that has one, the state that scores 0. Empty if no index tells the position."""
    if kind.position_index is None:
        return {}
    return {
        index.id: index.best_state.id for index in kind.indexes_by_part["S"] if not index.best_state.score
    }


def _recorded(card: PointCard, kind: Kind | None) -> Answers:
    pipe = card.pipeline
    answers = prefill(card.rules.catalogue, pipe.product, pipe.diameter_mm, pipe.wall_mm, pipe.pressure_mpa)
    return {key: answer for key, answer in answers.items() if key in FACTORS or _part_of(kind, key)}


def _part_of(kind: Kind | None, key: str) -> str | None:
    index = kind.indexes_by_id.get(key) if kind else None
    return index.part if index else None
