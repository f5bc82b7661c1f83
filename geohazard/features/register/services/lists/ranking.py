"""Reading the register worst first."""

import base64
import json
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from pydantic import FiniteFloat, TypeAdapter

from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.services.past import past_ranking
from geohazard.features.register.store.lists import ranking, sorted_ranking
from geohazard.features.register.store.lists.ranked_points import RankedPoint, RankKey
from geohazard.features.rules.model.records import MAX_CODE_LENGTH
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.refusal import Refusal, msg
from geohazard.store.columns import MAX_ID

_CHUNK_ROWS = 2000
_KEY_SHAPE = TypeAdapter(tuple[int, FiniteFloat, str, int])


class Page(NamedTuple):
    points: list[RankedPoint]
    next_cursor: str | None


def rank_page(caller: Caller, selection: Selection, limit: int, cursor: str | None = None) -> Page:
    caller.require("viewer")
    after = _decode(cursor) if cursor else None
    if selection.past:
        points = _below(past_ranking.ranked(caller, selection), after)[: limit + 1]
    else:
        with caller.store.read() as connection:
            points = ranking.page(
                connection, narrow_to_visible(caller, connection, selection), limit + 1, after
            )
    return Page(points[:limit], cursor_at(points[limit - 1].key) if len(points) > limit else None)


def sorted_page(
    caller: Caller, selection: Selection, sort: str, limit: int, skipped: int
) -> list[RankedPoint]:
    """`sort` names a column, after a minus sign for the largest first."""
    caller.require("viewer")
    column = sort.removeprefix("-")
    check_choice("sort", column, sorted_ranking.COLUMNS)
    if selection.past:
        found = past_ranking.in_order_of(past_ranking.ranked(caller, selection), column, sort != column)
        return found[skipped : skipped + limit]
    with caller.store.read() as connection:
        in_sight = narrow_to_visible(caller, connection, selection)
        return sorted_ranking.page(connection, in_sight, column, sort != column, limit, min(skipped, MAX_ID))


def previous_cursor(caller: Caller, selection: Selection, limit: int, cursor: str) -> str | None:
    """Of the page before the one that `cursor` opens. None opens the first page."""
    caller.require("viewer")
    if selection.past:
        found = past_ranking.ranked(caller, selection)
        place = len(found) - len(_below(found, _decode(cursor))) - limit - 1
        return cursor_at(found[place].key) if place >= 0 else None
    with caller.store.read() as connection:
        in_sight = narrow_to_visible(caller, connection, selection)
        key = ranking.key_above(connection, in_sight, _decode(cursor), limit)
    return None if key is None else cursor_at(key)


def rank_all(caller: Caller, selection: Selection) -> Iterator[RankedPoint]:
    """Every selected point, from one state of the store, in flat memory unless it is of an earlier day."""
    caller.require("viewer")
    if selection.past:
        yield from past_ranking.ranked(caller, selection)
        return
    with caller.store.read() as connection:
        selection, after = narrow_to_visible(caller, connection, selection), None
        while points := ranking.page(connection, selection, _CHUNK_ROWS, after):
            yield from points
            after = points[-1].key


def _below(found: list[RankedPoint], key: RankKey | None) -> list[RankedPoint]:
    return found[bisect_right(found, key, key=lambda point: point.key) :] if key else found


def cursor_at(key: RankKey) -> str:
    return base64.urlsafe_b64encode(json.dumps(key, separators=(",", ":")).encode()).decode().rstrip("=")


def _decode(cursor: str) -> RankKey:
    try:
        key = RankKey(*_KEY_SHAPE.validate_json(base64.urlsafe_b64decode(cursor + "==")))
        required_text("cursor", key.code, MAX_CODE_LENGTH)
    except ValueError:
        key = None
    if key is None or not (0 <= key.grade_rank < len(GRADE_ORDER) and 0 <= key.point_id <= MAX_ID):
        raise Refusal.at("cursor", msg("is not one that this server gave out"))
    return key
