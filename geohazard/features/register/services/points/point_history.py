"""A point's past, with that of the duplicates merged into it."""

from datetime import date
from typing import NamedTuple

from geohazard.core.caller import Caller
from geohazard.features.register.services.points import retiring
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.store import merges
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import PointRow, recency
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.scoring import Score
from geohazard.store import audit
from geohazard.store.audit import AuditRow

# An inspection's own row tells these.
_TOLD_BY_INSPECTIONS = ("inspect", "accept", "return")


class Reading(NamedTuple):
    day: date
    score: Score
    pending: bool


class History(NamedTuple):
    changes: list[AuditRow]  # newest first
    duplicates: dict[int, PointRow]
    first_codes: dict[int, str]  # by inspection, for those that a merge brought
    survivor: PointRow | None
    ending: AuditRow | None
    unconfirmed: bool  # someone added it, and its every inspection was returned
    readings: list[Reading]  # oldest first


def history_of(caller: Caller, card: PointCard) -> History:
    point = card.point
    with caller.store.read() as connection:
        duplicates = point_table.by_ids(connection, merges.into(connection, [point.id]))
        survivors = point_table.by_ids(connection, merges.survivor_ids(connection, [point.id]).values())
        trail = audit.of_subjects(connection, "point", [point.id, *(each.id for each in duplicates)])
    changes = [
        change
        for change in trail
        if change.action not in _TOLD_BY_INSPECTIONS
        and (change.action != "merge_away" or change.subject_id == point.id)
    ]
    return History(
        changes,
        {each.id: each for each in duplicates},
        {
            inspection_id: change.details["duplicate"]
            for change in changes
            if change.action == "merge" and change.details["duplicate"] in {each.code for each in duplicates}
            for inspection_id in change.details["inspection_ids"]
        },
        survivors[0] if survivors else None,
        next((change for change in card.changes if change.action in retiring.ENDING_ACTIONS), None),
        {inspection.status for inspection in card.inspections} == {"returned"}
        and any(change.action == "add" for change in card.changes),
        readings(card),
    )


def readings(card: PointCard) -> list[Reading]:
    """Scored under today's rules, so that a step in the line is a change on the ground."""
    kind = card.point.kind
    dated = [
        (inspection.inspected_on, inspection)
        for inspection in sorted(card.inspections, key=recency)
        if inspection.answers and inspection.inspected_on and inspection.status in ("accepted", "pending")
        if inspection.kind in (kind, UNCLASSIFIED)
    ]
    scores = card.rules.scorer.score_many([kind] * len(dated), [each.answers for _, each in dated])
    return [
        Reading(day, score, each.status == "pending")
        for (day, each), score in zip(dated, scores, strict=True)
    ]
