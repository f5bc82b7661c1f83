"""Every current score with the answers behind it."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from pydantic_core import from_json
from sqlalchemy import Connection, Text, cast, func, select

from geohazard.features.register.store.rows import FloorEntry
from geohazard.features.register.store.tables import inspections, scores
from geohazard.features.rules.model.records import Answers

_CHUNK_ROWS = 10_000

Figures = tuple[float, float | None, float | None, float | None, int]  # minus_risk, p_r, p_r_min, e, point_id


class Swept(NamedTuple):
    """By column. A point with no deciding inspection is left out: no rule gives it a score."""

    point_ids: Sequence[int]
    kinds: Sequence[str]
    answers_json: Sequence[str]
    grade_ranks: Sequence[int]
    probability_ranks: Sequence[int | None]
    consequence_ranks: Sequence[int | None]
    p_r: Sequence[float | None]
    provisional: Sequence[bool]
    matrix_ranks: Sequence[int]
    raised_by: Sequence[list[FloorEntry] | None]
    lowered_by: Sequence[FloorEntry | None]
    mitigate_by: Sequence[date | None]
    revisited: set[int]  # the points that have more than one inspection
    share_done: float

    def answers(self) -> list[Answers]:
        return from_json(f"[{','.join(self.answers_json)}]")  # type: ignore[no-any-return]


def sweep(connection: Connection) -> Iterator[Swept]:
    last_id = connection.scalar(select(func.max(scores.c.point_id))) or 0
    names: tuple[str, ...] = ("grade_rank", "probability_rank", "consequence_rank", "p_r", "provisional")
    names += ("matrix_rank", "raised_by", "lowered_by", "mitigate_by")
    # As a join, PostgreSQL would read every inspection for each chunk.
    answers = select(cast(inspections.c.answers, Text)).where(inspections.c.id == scores.c.inspection_id)
    query = select(
        scores.c.point_id, scores.c.kind, answers.scalar_subquery(), *(scores.c[name] for name in names)
    ).where(scores.c.inspection_id.is_not(None))
    for start in range(0, last_id, _CHUNK_ROWS):
        in_chunk = scores.c.point_id.between(start + 1, start + _CHUNK_ROWS)
        if rows := connection.execute(query.where(in_chunk)).all():
            of_chunk = inspections.c.point_id.between(start + 1, start + _CHUNK_ROWS)
            several = select(inspections.c.point_id).where(of_chunk).group_by(inspections.c.point_id)
            revisited = set(connection.scalars(several.having(func.count() > 1)))
            yield Swept._make((*zip(*rows, strict=True), revisited, min(1, (start + _CHUNK_ROWS) / last_id)))


def versions_used(connection: Connection) -> list[tuple[int, int]]:
    query = select(scores.c.catalogue_version, scores.c.standard_version).distinct()
    return [(catalogue, standard) for catalogue, standard in connection.execute(query)]


def floored_without_answers(connection: Connection) -> list[int]:
    """The sweep leaves them out, but their visits follow the standard."""
    unscored = scores.c.inspection_id.is_(None), scores.c.raised_by.is_not(None)
    return list(connection.scalars(select(scores.c.point_id).where(*unscored)))
