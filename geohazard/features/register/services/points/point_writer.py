"""Storing a register's rows in bulk: new points are added, and known ones take what is new."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services.linear_referencing import Place
from geohazard.features.register.services.inspections.voiding import void_desk_reviews
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.imported_visits import Visit, VisitReader, is_visit
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, merges
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow
from geohazard.features.rules.model.records import UNCLASSIFIED, PointRecord
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.services.rules import Rules
from geohazard.store import audit

# About a centimetre: the rounding of an export is no move.
_SAME_POSITION_DEG = 1e-7

Placed = tuple[PointRecord, Place]


class Update(NamedTuple):
    record: PointRecord
    before: PointRow
    after: PointRow
    visit: Visit | None


class PointWriter:
    """Writes into one pipeline within one transaction. A batch holds each code once."""

    def __init__(
        self,
        caller: Caller,
        connection: Connection,
        rules: Rules,
        pipeline_id: int,
        source_file: str,
        *,
        as_candidates: bool = False,
    ) -> None:
        """`as_candidates` is for new points. One that is known keeps its status."""
        self._as_candidates = as_candidates
        self._caller = caller
        self._connection = connection
        self._rules = rules
        self._pipeline_id = pipeline_id
        self._source_file = source_file
        self._now = clock.now()
        self._today = clock.today()
        self.visits = VisitReader(rules.catalogue)  # an import sets its own for each batch

    def add(self, batch: Sequence[Placed]) -> list[tuple[PointRow, ScoreRow]]:
        records = [record for record, _ in batch]
        for record in records if self.visits.prefill else ():
            record.answers = self.visits.prefilled(record.answers)
        # Scored before the store is asked for anything, since it may still be busy with the last batch.
        results = self._rules.scorer.score_many([r.kind for r in records], [r.answers for r in records])
        point_ids = point_table.next_ids(self._connection, len(batch))
        visit_ids = self._visit_ids(records)
        rows = [
            points.new_row(
                point_id,
                self._pipeline_id,
                record.code,
                record.name,
                record.kind,
                place,
                self._today,
                record.kind_wording,
                record.chainage_km if record.lon is None else None,
                record.attributes,
                record.outline_wkb,
            )
            for point_id, (record, place) in zip(point_ids, batch, strict=True)
        ]
        if self._as_candidates:
            rows = [row._replace(status="candidate", status_reason=self._source_file) for row in rows]
        point_table.add(self._connection, rows)
        visits = self._add_visits(rows, records, results, visit_ids)
        score_rows = current_score.score_new_points(self._connection, self._rules, rows, visits, results)
        return list(zip(rows, score_rows, strict=True))

    def update(self, batch: Sequence[Placed], known: Mapping[str, PointRow]) -> list[Update]:
        """Returns what changed."""
        if not batch:
            return []
        retired_ids = [point.id for point in known.values() if point.retired_at]
        survivor_ids = merges.survivor_ids(self._connection, retired_ids)
        updates = self._update_own([row for row in batch if known[row[0].code].id not in survivor_ids], known)
        for record, _ in batch if survivor_ids else ():
            if survivor_id := survivor_ids.get(known[record.code].id):
                updates += self._visit_survivor(record, survivor_id)
        return updates

    def _visit_survivor(self, record: PointRecord, survivor_id: int) -> list[Update]:
        """A merged duplicate's row brings its visit, and neither its name, its kind nor its position."""
        (point,) = point_table.by_ids(self._connection, [survivor_id], lock=True)
        history = inspections.of_points(self._connection, [survivor_id])[survivor_id]
        visit = self.visits.visit(record, point, history, has_duplicates=True)
        if visit is None:
            return []
        self._revisit([point], [visit])
        current_score.refresh(self._connection, self._rules, [point])
        return [Update(record, point, point, visit)]

    def _update_own(self, batch: Sequence[Placed], known: Mapping[str, PointRow]) -> list[Update]:
        updates = self._updates(batch, known)
        if not updates:
            return []
        # Only now lock, so that a repeated import keeps no inspector waiting; then look again.
        locked = point_table.by_ids(self._connection, [update.before.id for update in updates], lock=True)
        known = {point.code: point for point in locked}
        updates = self._updates([placed for placed in batch if placed[0].code in known], known)
        edits = [update for update in updates if update.after != update.before]
        point_table.save(self._connection, [update.after for update in edits])
        details = {
            update.after.id: {"file": self._source_file, **points.differences(update.before, update.after)}
            for update in edits
        }
        audit.record(self._connection, self._caller.name, "import", "point", details)
        visited = [update.after for update in updates if update.visit]
        self._revisit(visited, [update.visit for update in updates if update.visit])
        current_score.refresh(self._connection, self._rules, [update.after for update in updates])
        return updates

    def _updates(self, batch: Sequence[Placed], known: Mapping[str, PointRow]) -> list[Update]:
        point_ids = [known[record.code].id for record, _ in batch]
        histories = inspections.of_points(self._connection, point_ids)
        survivors = set(merges.into(self._connection, point_ids).values()) if point_ids else set()
        updates = []
        for record, place in batch:
            before = known[record.code]
            after = _merged(before, record, place)
            visit = self.visits.visit(
                record, after, histories[before.id], has_duplicates=before.id in survivors
            )
            if after != before:
                updates.append(Update(record, before, points.next_version(before, after), visit))
            elif visit:
                updates.append(Update(record, before, after, visit))
        return updates

    def _revisit(self, rows: Sequence[PointRow], visits: Sequence[Visit]) -> None:
        self._grade(visits)
        new = [(row, visit) for row, visit in zip(rows, visits, strict=True) if not visit.grades]
        rows, visits = [row for row, _ in new], [visit for _, visit in new]
        self._void([each for visit in visits for each in (visit.repeats, visit.corrects) if each])
        records = [visit.record for visit in visits]
        kinds = list(map(_kind_answered, records, rows))
        results = self._rules.scorer.score_many(kinds, [record.answers for record in records])
        self._add_visits(rows, records, results, self._visit_ids(records))

    def _grade(self, visits: Sequence[Visit]) -> None:
        graded = [
            (each.grades, each.record.expert_grade)
            for each in visits
            if each.grades and each.record.expert_grade
        ]
        inspections.set_expert_grades(self._connection, {row.id: grade for row, grade in graded})
        details = {
            row.point_id: {
                "file": self._source_file,
                "before": {"expert_grade": row.expert_grade},
                "after": {"expert_grade": grade},
            }
            for row, grade in graded
        }
        audit.record(self._connection, self._caller.name, "import", "point", details)

    def _void(self, corrected: Sequence[InspectionRow]) -> None:
        if corrected:
            reason = f"Corrected by an import / 已由导入更正: {self._source_file}"
            ids: defaultdict[int, list[int]] = defaultdict(list)
            for each in corrected:
                ids[each.point_id].append(each.id)
                inspections.set_voided(self._connection, each.id, self._caller.name, reason)
            details = {point_id: {"inspection_ids": own, "reason": reason} for point_id, own in ids.items()}
            audit.record(self._connection, self._caller.name, "void", "point", details)
            history = list(chain(*inspections.of_points(self._connection, ids).values()))
            void_desk_reviews(
                self._caller, self._connection, history, {each.id for each in corrected}, reason
            )

    def _visit_ids(self, records: Sequence[PointRecord]) -> Sequence[int]:
        return inspections.next_ids(self._connection, sum(map(is_visit, records)))

    def _add_visits(
        self,
        rows: Sequence[PointRow],
        records: Sequence[PointRecord],
        results: Sequence[Score],
        ids: Sequence[int],
    ) -> dict[int, InspectionRow]:
        visited = [found for found in zip(rows, records, results, strict=True) if is_visit(found[1])]
        visits = {
            point.id: current_score.scored_inspection(
                self._rules,
                score,
                inspection_id,
                point.id,
                _kind_answered(record, point),
                record.answers,
                inspected_on=record.inspected_on,
                status="accepted",
                author=self._caller.name,
                received_at=self._now,
                source_file=self._source_file,
                expert_grade=record.expert_grade,
            )
            for inspection_id, (point, record, score) in zip(ids, visited, strict=True)
        }
        inspections.add(self._connection, list(visits.values()))
        return visits


def _kind_answered(record: PointRecord, point: PointRow) -> str:
    return point.kind if record.kind == UNCLASSIFIED else record.kind


def _merged(point: PointRow, record: PointRecord, place: Place) -> PointRow:
    """A blank cell wipes nothing, and a value that someone has corrected does not come back."""
    corrected_from = point.corrected_from or {}
    if record.name and [record.name] != corrected_from.get("name"):
        point = point._replace(name=record.name)
    if record.kind != UNCLASSIFIED and [record.kind] != corrected_from.get("kind"):
        point = point._replace(kind=record.kind)
    if record.kind_wording and point.kind == UNCLASSIFIED:
        point = point._replace(kind_wording=record.kind_wording)
    if record.outline_wkb:
        point = point._replace(outline_wkb=record.outline_wkb)
    if _is_move(point, record, place):
        placed_at_km = record.chainage_km if record.lon is None else None
        point = points.moved(point, place)._replace(placed_at_km=placed_at_km)
    brought = record.attributes
    if corrected_from:
        brought = {
            name: text
            for name, text in brought.items()
            if [text] != corrected_from.get(points.OWN_COLUMN + name)
        }
    return point._replace(attributes=point.attributes | brought)


def _is_move(point: PointRow, record: PointRecord, place: Place) -> bool:
    if record.lon is None and record.chainage_km in (point.placed_at_km, point.chainage_km):
        return False  # the route may have changed since, and the point belongs to the ground
    settled = [[point.lon, point.lat], (point.corrected_from or {}).get("position")]
    return not any(
        max(abs(place.lon - lon), abs(place.lat - lat)) <= _SAME_POSITION_DEG
        for lon, lat in filter(None, settled)
    )
