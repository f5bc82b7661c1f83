"""The census: counts behind the overview that would otherwise take a scan of the register.

No write of the register pays for it. The worker counts the points that `changes` names, and keeps each point's entries.
A reader takes the counts, and corrects them for the few points that have changed since, so it is never out of date.
A migration that changes what is counted must remove the site value `census`, and all points are then counted again.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime, time
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import Connection, Select, bindparam, delete, func, select, union

from geohazard.common import clock
from geohazard.features.register.store import changes
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.features.reports.store import overview
from geohazard.features.reports.store.overview import Attention, Kilometre, Spell
from geohazard.features.reports.store.tables import census_counts, census_points
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store import bulk, site_values
from geohazard.store.columns import MAX_ID
from geohazard.store.dialects import among, lock
from geohazard.store.precompiled import Keyed
from geohazard.store.subqueries import one_of

MOST_CORRECTED = 2000
# Their `place` is a spell's two months, a kilometre, the day of the next visit or of becoming high, or 0.
_SPELL, _KILOMETRE, _DUE, _HIGH_SINCE, _PROVISIONAL, _PENDING = range(6)
_MONTHS = 100
_NAME = "census"
_count, _counted = census_counts.c, census_points.c
_ENTRIES = Keyed(select(_counted.entries), _counted.point_id)
_FORGET = Keyed(delete(census_points), _counted.point_id)
_SCORED = ("point_id", "pipeline_id", "grade_rank", "status", "chainage_km", "next_due", "high_since")
_SCORES = Keyed(select(*scores.c[(*_SCORED, "provisional", "pending_rank")]), scores.c.point_id)
_POINTS_OF = Keyed(select(inspections.c.point_id), inspections.c.id)
_run = changes.changes.c
_RUNS = select(_run.subject, _run.first_id, _run.last_id).where(
    _run.at > bindparam("at"), _run.subject != changes.WORK_ORDER
)

Key = tuple[int, ...]  # of census_counts


class Progress(NamedTuple):
    """Its moments are ISO texts. While the worker counts towards `goal`, it has done the ids up to `last_id`."""

    month_ends: list[str]
    counted_at: str | None = None  # the stamp of the last change that the counts are known to hold
    goal: str | None = None
    last_id: int = 0


class Recount(NamedTuple):
    rows: list[tuple[int, list[Key], date | None]]  # of census_points
    differences: Counter[Key]


def progress(connection: Connection) -> Progress | None:
    stored = site_values.get(connection, _NAME)
    return Progress(*stored) if stored else None


def ends_of(days: Sequence[date]) -> list[str]:
    """A new month, or another time zone, gives other ends, and every point must be counted again."""
    return [clock.moment_on(day, time.max).isoformat() for day in days]


def changed_since(connection: Connection, stamp: str | None, most: int = MAX_ID) -> set[int] | None:
    """The ids of those points, unless more than `most` points and inspections have changed."""
    ids: dict[str, set[int]] = {changes.POINT: set(), changes.INSPECTION: set()}
    runs = (
        connection.execute(_RUNS, {"at": datetime.fromisoformat(stamp)}).all()
        if stamp
        else [(changes.POINT, 1, MAX_ID)]
    )
    for subject, first_id, last_id in runs:
        if last_id - first_id >= most or len(ids[subject]) > most:
            return None
        if last_id == MAX_ID:
            return set(connection.scalars(select(points.c.id)))
        ids[subject].update(range(first_id, last_id + 1))
    for some in bulk.in_chunks(ids[changes.INSPECTION]):
        ids[changes.POINT].update(point_id for (point_id,) in _POINTS_OF.run(connection, some))
    return ids[changes.POINT]


class Census:
    """For some pipelines, in one transaction that reads."""

    def __init__(
        self,
        connection: Connection,
        pipeline_ids: Sequence[int],
        days: Sequence[date],
        changed: Collection[int],
    ) -> None:
        self._connection, self._pipeline_ids, self._days = connection, pipeline_ids, days
        self._changed = changed

    @classmethod
    def if_recent(
        cls, connection: Connection, pipeline_ids: Sequence[int], days: Sequence[date]
    ) -> "Census | None":
        """None while the worker is so far behind that a scan is quicker."""
        done = progress(connection)
        if done is None or done.counted_at is None or done.month_ends != ends_of(days):
            return None
        changed = changed_since(connection, done.counted_at, MOST_CORRECTED)
        return None if changed is None else cls(connection, pipeline_ids, days, changed)

    def spells(self) -> list[Spell]:
        anew = _spell_entries(self._connection, self._days, self._changed)
        return [
            Spell(*divmod(place, _MONTHS), GRADE_ORDER[rank], catalogue, standard, count)
            for (_, _, place, rank, catalogue, standard), count in self._all(_SPELL, anew).items()
        ]

    def by_kilometre(self) -> list[Kilometre]:
        counted = self._all(_KILOMETRE, self._score_entries)
        return [(key[0], key[2], GRADE_ORDER[key[3]], count) for key, count in counted.items()]

    def attention(self, today: date) -> Attention:
        overdue = self._sum(_DUE, 0, today.toordinal() - 1)
        return Attention(overdue, self._sum(_PROVISIONAL, 0, 0), self._sum(_PENDING, 0, 0))

    def high_since(self, day: date) -> int:
        """How many of today's high points became so on that day or later."""
        return self._sum(_HIGH_SINCE, day.toordinal(), date.max.toordinal())

    def may_have_been_high(self, day: date) -> Select[int]:
        """Ids, among which are all that are not high now, but by their answers were on that day."""
        lately = select(_counted.point_id).where(_counted.high_until >= day)
        changed = select(points.c.id).where(among(self._connection, points.c.id, self._changed))
        return select(union(lately, changed).subquery().c.point_id)

    @cached_property
    def _score_entries(self) -> list[tuple[int, Key]]:
        return _score_entries(self._connection, self._changed)

    @cached_property
    def _old_keys(self) -> list[Key]:
        return _stored_keys(self._connection, self._changed)

    def _corrections(self, measure: int, anew: list[tuple[int, Key]]) -> Counter[Key]:
        def is_asked(key: Key) -> bool:
            return key[1] == measure and key[0] in self._pipeline_ids

        corrections = Counter(key for _, key in anew if is_asked(key))
        corrections.subtract(filter(is_asked, self._old_keys))
        return corrections

    def _all(self, measure: int, anew: list[tuple[int, Key]]) -> dict[Key, int]:
        asked = _count.pipeline_id.in_(self._pipeline_ids), _count.measure == measure
        rows = self._connection.execute(select(census_counts).where(*asked)).all()
        counts = {row[:-1]: row[-1] for row in map(tuple, rows)}
        for key, correction in self._corrections(measure, anew).items():
            counts[key] = counts.get(key, 0) + correction
        return {key: count for key, count in counts.items() if count}

    def _sum(self, measure: int, first: int, last: int) -> int:
        query = select(func.sum(_count.points)).where(
            _count.pipeline_id.in_(self._pipeline_ids),
            _count.measure == measure,
            _count.place.between(first, last),
        )
        corrections = self._corrections(measure, self._score_entries).items()
        return (self._connection.scalar(query) or 0) + sum(
            n for key, n in corrections if first <= key[2] <= last
        )


def recount(connection: Connection, days: Sequence[date], point_ids: Collection[int]) -> Recount:
    keys: defaultdict[int, list[Key]] = defaultdict(list)
    for point_id, key in (
        *_score_entries(connection, point_ids),
        *_spell_entries(connection, days, point_ids),
    ):
        keys[point_id].append(key)
    differences = Counter(key for some in keys.values() for key in some)
    differences.subtract(_stored_keys(connection, point_ids))
    high_until = _high_until(connection, point_ids)
    return Recount([(each, keys[each], high_until.get(each)) for each in point_ids], differences)


def advance(connection: Connection, old: Progress | None, new: Progress, counted: Recount) -> bool:
    """False, with nothing stored, if another worker has come first."""
    lock(connection, _NAME)
    if progress(connection) != old:
        return False
    _FORGET.run(connection, [point_id for point_id, *_ in counted.rows])
    bulk.insert(connection, census_points, counted.rows)
    bulk.accumulate(connection, census_counts, [(*key, n) for key, n in counted.differences.items() if n])
    if new.goal is None:
        connection.execute(delete(census_counts).where(_count.points == 0))
    site_values.put(connection, _NAME, list(new))
    return True


def _stored_keys(connection: Connection, point_ids: Collection[int]) -> list[Key]:
    return [tuple(key) for (entries,) in _ENTRIES.run(connection, point_ids) for key in entries]


def _spell_entries(
    connection: Connection, days: Sequence[date], point_ids: Collection[int]
) -> list[tuple[int, Key]]:
    spells = overview.spells_of_points(connection, point_ids, days) if point_ids else ()
    return [
        (
            point_id,
            (pipeline_id, _SPELL, first * _MONTHS + until, GRADE_ORDER.index(grade), catalogue, standard),
        )
        for point_id, pipeline_id, first, until, grade, catalogue, standard in spells
        if first < until
    ]


def _score_entries(connection: Connection, point_ids: Collection[int]) -> list[tuple[int, Key]]:
    entries: list[tuple[int, Key]] = []
    for row in _SCORES.run(connection, point_ids):
        point_id, pipeline_id, rank, status, km, next_due, high_since, is_provisional, pending_rank = row
        found = [(_HIGH_SINCE, high_since.toordinal(), 0)] if rank == 0 and high_since else []
        if status != "screened_out":
            if km is not None:
                found.append((_KILOMETRE, math.floor(km), rank))
            if next_due:
                found.append((_DUE, next_due.toordinal(), 0))
            if is_provisional:
                found.append((_PROVISIONAL, 0, 0))
            if pending_rank is not None:
                found.append((_PENDING, 0, 0))
        entries += [(point_id, (pipeline_id, *each, 0, 0)) for each in found]
    return entries


def _high_until(connection: Connection, point_ids: Collection[int]) -> dict[int, date]:
    """For points that are not high but were found so: the day of the next scored visit, if there is one."""
    visit, later = inspections.c, inspections.alias().c
    not_high = select(scores.c.point_id).where(
        among(connection, scores.c.point_id, point_ids), scores.c.grade_rank + 0 > 0
    )
    last_high = (
        select(visit.point_id, func.max(visit.inspected_on).label("day"))
        .where(one_of(visit.point_id, not_high), visit.status == "accepted", visit.grade == "high")
        .group_by(visit.point_id)
        .subquery()
    )
    next_day = select(func.min(later.inspected_on)).where(
        later.point_id == last_high.c.point_id,
        later.inspected_on > last_high.c.day,
        later.status == "accepted",
        later.p_r.is_not(None),
    )
    rows = connection.execute(select(last_high.c.point_id, next_day.scalar_subquery()))
    return {point_id: day or date.max for point_id, day in rows}
