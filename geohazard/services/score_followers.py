"""How a feature hears that scores change, and has its say in them."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from pkgutil import resolve_name
from types import MappingProxyType
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.store.rows import InspectionRow, PointRow, ScoreRow

_FOLLOWERS = (
    "geohazard.services.work_verification:WorkFollower",
    "geohazard.services.event_follower:EventFollower",
    "geohazard.services.high_notices:HighNoticeFollower",
)


class PointsToScore(NamedTuple):
    points: Sequence[PointRow]  # locked; a retired one is about to lose its score
    histories: Mapping[int, Sequence[InspectionRow]]
    # Nothing refers to new points yet. Ask the store nothing about them: a query stalls an import.
    are_new: bool


class Demands(NamedTuple):
    """What a follower asks of the scores, by point. It asks again each time, and keeps no copy of the rest."""

    due_by: Mapping[int, date] = MappingProxyType({})


class WrittenScores(NamedTuple):
    """By point, changed or not. A new or restored point has no old score, and a retired one no new score."""

    old: Mapping[int, ScoreRow]
    new: Mapping[int, ScoreRow]


class ScoreFollower:
    """One instance serves every thread, so it keeps no state. Both calls are inside the writing transaction."""

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        return Demands()

    def after_write(self, connection: Connection, written: WrittenScores) -> None:
        """In an import this call is put off until the batch is stored, so it may query freely."""


def followers_of(connection: Connection) -> Sequence[ScoreFollower]:
    """In the order in which they are called."""
    return [_follower(name) for name in _FOLLOWERS]


@cache
def _follower(name: str) -> ScoreFollower:
    follower: ScoreFollower = resolve_name(name)()
    return follower
