"""What the store holds afterwards, against what the phones were told and against a recount."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, select

from benchmarks.faults.phones import Visit
from geohazard.common import clock
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, points, scores, tables
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.register.store.tallies import (
    MAP_GRIDS,
    MATRIX_GRID,
    NO_CLASS,
    STRETCH_KM_BY_GRID,
    tile_of,
)
from geohazard.features.rules.services import rules
from geohazard.store import bulk
from geohazard.store.database import Store
from geohazard.store.tables import audit as audit_table


class Count(NamedTuple):
    sent: int
    confirmed: int
    found: int
    audit_rows: int
    lost: int
    doubled: int
    misaudited: int  # with no audit row, with several, or an audit row with no inspection

    def faults(self) -> Iterator[str]:
        for count, fault in (
            (self.sent - self.confirmed, "never confirmed"),
            (self.lost, "confirmed and lost"),
            (self.doubled, "doubled"),
            (self.misaudited, "without exactly one audit row each"),
        ):
            if count:
                yield f"inspections {fault}: {count}"


def count_visits(store: Store, visits: Sequence[Visit]) -> Count:
    """A visit is known by its note, which is its own, so that a copy under another UUID shows too."""
    stored, audit = tables.inspections.c, audit_table.c
    query = select(stored.note, stored.uuid, tables.points.c.code, stored.answers)
    with store.read() as connection:
        rows = connection.execute(query.join(tables.points).where(stored.note.is_not(None))).all()
        details = connection.scalars(select(audit.details).where(audit.action == "inspect"))
        audited = Counter(each["uuid"] for each in details)
    copies = Counter(row.note for row in rows)
    contents = {row.uuid: (row.code, row.answers) for row in rows}
    found = {v.uuid for v in visits if contents.get(v.uuid) == (v.body["code"], v.body["answers"])}
    confirmed = {visit.uuid for visit in visits if visit.confirmed_s is not None}
    # Told twice that it was new, it was stored twice or lost in between.
    doubled = sum(copies[visit.body["note"]] > 1 or visit.statuses.count(201) > 1 for visit in visits)
    return Count(
        sent=len(visits),
        confirmed=len(confirmed),
        found=len(found),
        audit_rows=sum(audited[visit.uuid] for visit in visits),
        lost=len(confirmed - found),
        doubled=doubled,
        misaudited=sum(audited[visit.uuid] != (visit.uuid in contents) for visit in visits),
    )


def recount_faults(store: Store) -> Iterator[str]:
    """Scores against the inspections, and tallies against the scores. For a store without call-outs or work."""
    with store.read() as connection:
        if wrong := _wrong_scores(store, connection):
            yield f"scores that differ from a recount: {wrong}"
        if wrong := _wrong_tallies(connection):
            yield f"tallies that differ from a recount: {wrong}"


def _wrong_scores(store: Store, connection: Connection) -> int:
    current, today, wrong = rules.in_force(store, connection), clock.today(), 0
    for ids in bulk.in_chunks(connection.scalars(select(tables.points.c.id)).all()):
        some = points.by_ids(connection, ids)
        histories, stored = inspections.of_points(connection, ids), scores.of_points(connection, ids)
        deciders = [current_score.scoring_inspection(point, histories[point.id]) for point in some]
        answers = [decider.answers if decider else {} for decider in deciders]
        results = current.scorer.score_many([point.kind for point in some], answers)
        for point, decider, score in zip(some, deciders, results, strict=True):
            old = stored.get(point.id)
            wrong += old != current_score.score_row(
                current, point, histories[point.id], decider, score, today, old
            )
    return wrong


def _wrong_tallies(connection: Connection) -> int:
    excess = Counter({tuple(row[:6]): row.points for row in connection.execute(select(tables.tallies))})
    for score in map(
        ScoreRow._make,
        connection.execute(select(tables.scores).where(tables.scores.c.status != "screened_out")),
    ):
        excess.subtract((*cell, score.pipeline_id, score.kind, score.grade_rank) for cell in _cells(score))
    return sum(map(bool, excess.values()))


def _cells(score: ScoreRow) -> Iterator[tuple[int, int, int]]:
    for grid in MAP_GRIDS:
        yield grid, *tile_of(score.lon, score.lat, grid)
    if score.chainage_km is not None:
        for grid, length_km in STRETCH_KM_BY_GRID.items():
            yield grid, math.floor(score.chainage_km / length_km), 0
    if score.consequence_rank is None or score.probability_rank is None:
        yield MATRIX_GRID, NO_CLASS, NO_CLASS
    else:
        yield MATRIX_GRID, score.consequence_rank, score.probability_rank
