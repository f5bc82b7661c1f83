"""The table that turns a segment's worst grade into a geological index, for studies."""

from collections.abc import Mapping
from itertools import pairwise

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.studies.services.segments import WORST_FIRST, Segment
from geohazard.refusal import Refusal, msg
from geohazard.store import site_values
from geohazard.store.dialects import lock

NO_POINTS = "none"
STARTING_GEOLOGY = dict(zip((*WORST_FIRST, NO_POINTS), (0.1, 0.3, 0.5, 0.5, 0.7, 0.9, 1.0), strict=True))
_KEY = "geology_table"


def geology_table(caller: Caller) -> dict[str, float]:
    """By worst grade, or "none": from 0 to 1, and higher is safer."""
    caller.require("viewer")
    with caller.store.read() as connection:
        return _stored(connection)


def _stored(connection: Connection) -> dict[str, float]:
    return STARTING_GEOLOGY | dict(site_values.get(connection, _KEY) or {})


def set_geology_table(caller: Caller, given: Mapping[str, float | None], was: Mapping[str, object]) -> None:
    caller.require("planner")
    table = {}
    for grade in STARTING_GEOLOGY:
        if (value := given.get(grade)) is None or not 0 <= value <= 1:
            raise Refusal.at(grade, msg("must be from %(low)s to %(high)s", low=0, high=1))
        table[grade] = value
    for worse, better in pairwise(table):
        if table[better] < table[worse]:
            raise Refusal.at(better, msg("must not be under the value above it, since higher is safer"))
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        lock(connection, _KEY)
        if (before := _stored(connection)) != was:
            raise stale_edit()
        site_values.put(connection, _KEY, table)
        caller.audit(connection, "edit", _KEY, None, before=before, after=table)


def index_of(segment: Segment, table: Mapping[str, float]) -> float:
    return table[segment.worst_grade or NO_POINTS]
