"""The ranking of an earlier day. No index holds it, so it is replayed whole and kept until the store changes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from geohazard.common.gc_tuning import collecting_seldom
from geohazard.core.caller import Caller
from geohazard.features.pipelines.store import pipelines
from geohazard.features.register.model.selection import Past, Selection
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.services.past.replay import replay
from geohazard.features.register.store import points
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Refusal, msg
from geohazard.store.scan_cache import until_changed

_Entry = tuple[RankedPoint, ScoreRow]
# By the condition of a selection, whether a point meets the value wanted.
_TESTS: dict[str, Callable[[Any, RankedPoint, ScoreRow], bool]] = {
    "kinds": lambda kinds, point, _: point.kind in kinds,
    "grades": lambda grades, point, _: point.grade in grades,
    "statuses": lambda statuses, point, _: point.status in statuses,
    "box": lambda box, point, _: box.holds(point.lon, point.lat),
    "search": lambda text, point, _: _has(point.code, text) or _has(point.name, text),
    "own_column": lambda column, point, _: _has(point.attributes.get(column[0]), column[1]),
    "probability_class": lambda name, _, score: score.probability_rank == GRADE_ORDER.index(name),
    "consequence_class": lambda name, _, score: score.consequence_rank == GRADE_ORDER.index(name),
    "from_km": lambda km, point, _: point.chainage_km is not None and point.chainage_km >= km,
    "to_km": lambda km, point, _: point.chainage_km is not None and point.chainage_km <= km,
    "min_offset_m": lambda metres, point, _: point.offset_m is not None and point.offset_m >= metres,
    "max_offset_m": lambda metres, point, _: point.offset_m is not None and point.offset_m <= metres,
    "due_on": lambda day, point, _: point.next_due is not None and point.next_due <= day,
    "provisional": lambda _, point, __: point.provisional,
    "pending": lambda _, point, __: point.pending_rank is not None,
}
SORT_FIELDS = {
    "chainage": "chainage_km",
    "offset": "offset_m",
    "inspected": "inspected_on",
    "due": "next_due",
}


def ranked(caller: Caller, selection: Selection) -> list[RankedPoint]:
    """Every selected point, worst first. The selection names the day."""
    assert selection.past
    unset = vars(Selection())
    wanted = vars(replace(selection, past=None, pipeline_ids=None))
    conditions = {name: value for name, value in wanted.items() if value != unset[name]}
    if not conditions.keys() <= _TESTS.keys():
        raise Refusal(msg("this filter cannot be used for an earlier day"))
    with caller.store.read() as connection:
        pipeline_ids = narrow_to_visible(caller, connection, selection).pipeline_ids
        # One day at a time is kept, since each holds the whole register.
        key = pipeline_ids, selection.past
        kept_key, kept = caller.store.cache.get(__name__, (None, {}))
        kept = kept if kept_key == key else {}
        caller.store.cache[__name__] = key, kept
        then = rules.in_force_on(caller.store, connection, selection.past.known_on)
        entries = until_changed(connection, kept, _replayed, then, *key)
    for name, value in conditions.items():
        entries = [entry for entry in entries if _TESTS[name](value, *entry)]
    return [point for point, _ in entries]


def in_order_of(found: list[RankedPoint], column: str, descending: bool) -> list[RankedPoint]:
    """Blanks come last either way, and ties stay worst first."""
    field = SORT_FIELDS.get(column, column)
    filled = (point for point in found if getattr(point, field) is not None)
    blank = [point for point in found if getattr(point, field) is None]
    return sorted(filled, key=lambda point: getattr(point, field), reverse=descending) + blank


def _has(text: str | None, sought: str) -> bool:
    return text is not None and sought.casefold() in text.casefold()


@collecting_seldom()
def _replayed(
    connection: Connection, then: Rules, pipeline_ids: tuple[int, ...] | None, past: Past
) -> list[_Entry]:
    return sorted(_entries(connection, then, pipeline_ids, past), key=lambda entry: entry[0].key)


def _entries(
    connection: Connection, then: Rules, pipeline_ids: tuple[int, ...] | None, past: Past
) -> Iterator[_Entry]:
    for pipeline in pipelines.every(connection):
        if pipeline_ids is None or pipeline.id in pipeline_ids:
            for some in points.ids_in_chunks(connection, pipeline.id):
                for point, score in replay(connection, then, some, past):
                    fields = point._asdict() | score._asdict() | {"pipeline": pipeline.name}
                    yield RankedPoint._make(map(fields.get, RankedPoint._fields)), score
