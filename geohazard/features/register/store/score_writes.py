"""Every statement that writes a current score. Only `current_score` may import it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial

from sqlalchemy import Connection, bindparam, delete, update

from geohazard.features.register.store import changes, tallies
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.register.store.score_sweep import Figures
from geohazard.features.register.store.tables import scores
from geohazard.store import bulk
from geohazard.store.dialects import among, is_postgis
from geohazard.store.precompiled import Fixed, Keyed
from geohazard.store.write_behind import send, writing_behind

_REMOVE = Keyed(delete(scores), scores.c.point_id)
_CHANGE = Fixed(
    update(scores)
    .where(scores.c.point_id == bindparam("key"))
    .values({name: bindparam(name) for name in ScoreRow._fields[1:]})
)


def replace(connection: Connection, old: Collection[ScoreRow], new: Sequence[ScoreRow]) -> None:
    """The only write that can move a point between tallies, and it keeps them in step."""
    old_ids = [score.point_id for score in old]
    if len(new) == 1 and old_ids == [new[0].point_id]:  # a visit: one round trip less
        values = new[0]._asdict()
        _CHANGE.run(connection, key=values.pop("point_id"), **values)
    else:
        if old:
            _REMOVE.run(connection, old_ids)
        bulk.insert(connection, scores, new)
    tallies.note(connection, old, new)
    changes.note(connection, changes.POINT, [*old_ids, *(score.point_id for score in new)])


def bring_forward(connection: Connection, point_ids: Collection[int], day: date) -> None:
    for some in bulk.in_chunks(point_ids):
        later = among(connection, scores.c.point_id, some), scores.c.next_due > day
        connection.execute(update(scores).where(*later).values(next_due=day))
    changes.note(connection, changes.POINT, point_ids)


@contextmanager
def setting_all_figures(connection: Connection) -> Iterator[None]:
    """SQLite builds the ranking's indexes anew sooner than it mends them, and its readers do not notice."""
    ranking = [] if is_postgis(connection) else [ix for ix in scores.indexes if "minus_risk" in ix.columns]
    for index in ranking:
        index.drop(connection)
    changes.note_all(connection, changes.POINT)
    with writing_behind(connection):
        yield
    for index in sorted(ranking, key=lambda index: str(index.name)):
        index.create(connection)


def set_figures(
    connection: Connection, catalogue_version: int, standard_version: int, rows: Sequence[Figures]
) -> None:
    """For points that keep their grade and their cell."""
    if not rows:
        return
    head = f"UPDATE scores SET catalogue_version = {catalogue_version:d}, standard_version = {standard_version:d}"
    cursor = connection.connection.cursor()
    if is_postgis(connection):
        write = partial(
            cursor.execute,
            f"{head}, minus_risk = a, p_r = b, p_r_min = c, e = d "
            "FROM unnest(%b::float8[], %b::float8[], %b::float8[], %b::float8[], %b::bigint[]) "
            "AS given (a, b, c, d, id) WHERE point_id = id AND point_id BETWEEN %s AND %s",
            [*map(list, zip(*rows, strict=True)), min(row[-1] for row in rows), max(row[-1] for row in rows)],
        )
        send(connection, write)
    else:
        cursor.executemany(f"{head}, minus_risk = ?, p_r = ?, p_r_min = ?, e = ? WHERE point_id = ?", rows)


def set_versions_of_unscored(connection: Connection, catalogue_version: int, standard_version: int) -> None:
    statement = update(scores).where(scores.c.inspection_id.is_(None))
    connection.execute(
        statement.values(catalogue_version=catalogue_version, standard_version=standard_version)
    )
