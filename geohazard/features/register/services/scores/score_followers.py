"""How a feature hears that scores change, and has its say in them."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from types import MappingProxyType
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, exists, select, true

from geohazard.feature import load
from geohazard.features.register.model.floors import Floor
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow
from geohazard.store.columns import Id
from geohazard.store.precompiled import AboutKeys, IsAKey, Statement
from geohazard.store.transaction import transaction_of


class PointsToScore(NamedTuple):
    points: Sequence[PointRow]  # locked; a retired one is about to lose its score
    histories: Mapping[int, Sequence[InspectionRow]]
    # Nothing refers to new points yet. Ask the store nothing about them: a query stalls an import.
    are_new: bool


class Demands(NamedTuple):
    """What a follower asks of the scores, by point. It asks again each time, and keeps no copy of the rest."""

    due_by: Mapping[int, date] = MappingProxyType({})
    floors: Mapping[int, Sequence[Floor]] = MappingProxyType({})
    # In place of the matrix's grade, where it is lower. It never goes under a floor. For overrides only.
    lowerings: Mapping[int, Floor] = MappingProxyType({})


class WrittenScores(NamedTuple):
    """By point, changed or not. A new or restored point has no old score, and a retired one no new score."""

    old: Mapping[int, ScoreRow]
    new: Mapping[int, ScoreRow]


class ScoreFollower:
    """One instance serves every thread, so it keeps no state. Both calls are inside the writing transaction."""

    # The column by which its own rows name a point. Most points have none, and are then not asked about.
    point_column: ColumnElement[int] | None = None
    # With this, it does not hear of their new scores either.
    ignores_other_points = False

    def has_a_say(self, is_in_batch: IsAKey) -> ColumnElement[bool] | None:
        """False where `before_write` would find nothing. It is built once. With None, it is always called."""
        return None if self.point_column is None else exists().where(is_in_batch(self.point_column))

    def sees_a_say_in(self, batch: PointsToScore) -> bool:
        """Whether the batch itself gives it one, whatever its tables hold."""
        return False

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        return Demands()

    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        """In an import this call is put off until the batch is stored, so it may query freely."""


class Followers(NamedTuple):
    """Of one batch, in the order in which they are called."""

    asked: Sequence[ScoreFollower]
    told: Sequence[ScoreFollower]


def followers_of(connection: Connection, batch: PointsToScore) -> Followers:
    """One query finds the followers that have a say, so that a new feature costs most visits no round trip."""
    names = transaction_of(connection).store.features.listed(lambda each: each.score_followers)
    every, says_query = _loaded(tuple(names))
    if batch.are_new:
        return Followers(every, every)
    (says,) = says_query.run(connection, [point.id for point in batch.points])
    asked = [each for each, say in zip(every, says, strict=True) if say or each.sees_a_say_in(batch)]
    return Followers(asked, [each for each in every if each in asked or not each.ignores_other_points])


@cache
def _loaded(names: tuple[str, ...]) -> tuple[list[ScoreFollower], AboutKeys]:
    every: list[ScoreFollower] = [load(name)() for name in names]

    def says(is_in_batch: IsAKey) -> Statement:
        found = (each.has_a_say(is_in_batch) for each in every)
        return select(*((true() if say is None else say).label(None) for say in found))

    return every, AboutKeys(says, Id)
