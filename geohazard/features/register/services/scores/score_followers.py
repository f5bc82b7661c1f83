"""How a feature hears that scores change, and has its say in them."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from types import MappingProxyType
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, exists, select

from geohazard.feature import load
from geohazard.features.register.model.floors import Floor
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow
from geohazard.store.dialects import among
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

    def has_a_say(self, connection: Connection, batch: PointsToScore) -> ColumnElement[bool] | None:
        """False where `before_write` would find nothing. With None, it is always called."""
        if self.point_column is None:
            return None
        return exists().where(among(connection, self.point_column, [point.id for point in batch.points]))

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        return Demands()

    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        """In an import this call is put off until the batch is stored, so it may query freely."""


def followers_of(connection: Connection) -> Sequence[ScoreFollower]:
    """In the order in which they are called."""
    return list(
        map(_follower, transaction_of(connection).store.features.listed(lambda each: each.score_followers))
    )


def demands_of(
    followers: Sequence[ScoreFollower], connection: Connection, batch: PointsToScore
) -> list[Demands]:
    """One query finds the followers that have a say, so that a new feature costs most visits no round trip."""
    if not batch.are_new:
        asked = {each: say for each in followers if (say := each.has_a_say(connection, batch)) is not None}
        says = (
            dict(zip(asked, connection.execute(select(*asked.values())).one(), strict=True)) if asked else {}
        )
        followers = [each for each in followers if says.get(each, True)]
    return [each.before_write(connection, batch) for each in followers]


@cache
def _follower(name: str) -> ScoreFollower:
    follower: ScoreFollower = load(name)()
    return follower
