"""From the text of a query string or of flags to a selection of points."""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TypeVar

from geohazard.common import clock
from geohazard.common.stationing import METRIC, shared_stationing
from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.core.caller import Caller
from geohazard.features.accounts.store import users
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Box, Past, Selection
from geohazard.features.register.store.rows import POINT_STATUSES
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.standard import GRADE_ORDER, GRADES
from geohazard.features.rules.services import rules
from geohazard.files.chainages import read_end_km
from geohazard.refusal import Refusal, msg

Value = TypeVar("Value")


def select_points(
    caller: Caller, query: Mapping[str, Sequence[str | None]], *, as_posted: bool = False
) -> Selection:
    """Reads `pipeline`, `kind`, `grade` (each may repeat; the last two may hold commas), `bbox`, `q`,
    `probability`, `consequence`, `from`, `to`, `due`, `provisional`, `pending`, `inspector`, `unassigned`,
    `status`, `min_offset`, `max_offset`, `column` with `value`, `as_of` and `known_on`.
    A blank value is no condition. With `as_posted`, the ends follow the pipeline's units and equations.
    """

    def texts(key: str) -> list[str]:
        return [text for raw in query.get(key, ()) if (text := optional_text(key, raw, MAX_NAME_LENGTH))]

    def choices(key: str, allowed: Sequence[str]) -> tuple[str, ...]:
        words = tuple(word.strip() for text in texts(key) for word in text.split(","))
        if not set(words) <= set(allowed):
            raise Refusal.at(key, msg("must be one of: %(choices)s", choices=", ".join(allowed)))
        return words

    def single(key: str, parse: Callable[[str], Value]) -> Value | None:
        found = texts(key)
        try:
            return parse(found[-1]) if found else None
        except Refusal as refusal:
            raise Refusal.at(key, refusal.message) from refusal

    if texts("value") and not texts("column"):
        raise Refusal.at("column", msg("must be filled in"))
    kinds: list[str] = []
    pipeline_ids: tuple[int, ...] = ()
    if texts("pipeline") or texts("kind"):
        with caller.store.read() as connection:
            pipeline_ids = tuple(pipelines.named(caller, connection, name).id for name in texts("pipeline"))
            kinds = [kind.id for kind in rules.in_force(caller.store, connection).catalogue.kinds]
    stationing = METRIC
    if as_posted and (texts("from") or texts("to")):
        chosen = (p for p in pipelines.list_pipelines(caller) if not pipeline_ids or p.id in pipeline_ids)
        stationing = shared_stationing(each.stationing for each in chosen)
    start, end = (single(key, lambda text: read_end_km(text, stationing)) for key in ("from", "to"))
    if start and end and end < start:
        start, end = end, start
    return Selection(
        pipeline_ids=pipeline_ids or None,
        kinds=choices("kind", [*kinds, UNCLASSIFIED]),
        grades=choices("grade", GRADE_ORDER),
        box=single("bbox", parse_box),
        search=single("q", str),
        probability_class=next(iter(choices("probability", GRADES)), None),
        consequence_class=next(iter(choices("consequence", GRADES)), None),
        from_km=start[0] if start else None,
        to_km=end[1] if end else None,
        due_on=single("due", parse_day),
        provisional=bool({"1", "true"} & set(choices("provisional", ("0", "1", "false", "true")))),
        pending=bool({"1", "true"} & set(choices("pending", ("0", "1", "false", "true")))),
        inspector=single("inspector", lambda name: _user_id(caller, name)),
        past=past_of(single("as_of", parse_day), single("known_on", parse_day)),
        statuses=choices("status", POINT_STATUSES),
        min_offset_m=single("min_offset", _parse_metres),
        max_offset_m=single("max_offset", _parse_metres),
        own_column=single("column", lambda name: (name, single("value", str) or "")),
        unassigned=bool({"1", "true"} & set(choices("unassigned", ("0", "1", "false", "true")))),
    )


def past_of(as_of: date | None, known_on: date | None) -> Past | None:
    """Either day alone will do. None where the two ask for the present."""
    today = clock.today()
    # The calendar's very first days have no instant in some zones.
    past = Past(*(min(max(day or today, date(1, 1, 3)), today) for day in (as_of or known_on, known_on)))
    return None if min(past) == today else past


def _user_id(caller: Caller, name: str) -> int:
    with caller.store.read() as connection:
        for user in users.everyone(connection):
            if user.name.casefold() == name.casefold():
                return user.id
    raise Refusal(msg("there is no such user"))


def parse_box(text: str) -> Box:
    """A web map's view may run past 180°, or around the whole world."""
    try:
        west, south, east, north = numbers = [float(part) for part in text.split(",")]
        usable = all(map(math.isfinite, numbers)) and south <= north
    except ValueError:
        usable = False
    if not usable:
        raise Refusal(msg("must be four numbers: west,south,east,north"))
    if east - west >= 360:
        west, east = -180.0, 180.0
    west, east = (lon if abs(lon) <= 180 else (lon + 180) % 360 - 180 for lon in (west, east))
    return Box(west, max(south, -90.0), east, min(north, 90.0))


def _parse_metres(text: str) -> float:
    try:
        metres = float(text)
    except ValueError:
        metres = math.nan
    if not 0 <= metres < math.inf:
        raise Refusal(msg("must be a distance in metres"))
    return metres


def parse_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise Refusal(msg("must be a date, written YYYY-MM-DD")) from None
