"""Lists for programs that keep a copy in step: all that there is, or what has changed since a moment."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections.inspections import Receipt
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.services.points import points
from geohazard.features.register.store import attachments, changes, merges
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.lists import feeds
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.standard import GRADE_ORDER, UNASSESSED

Item = dict[str, Any]


class Window(NamedTuple):
    """Which page of a list is wanted."""

    limit: int
    after_id: int = 0
    since: datetime | None = None


class FeedPage(NamedTuple):
    items: list[Item]
    last_id: int | None  # where another page may follow
    complete_to: datetime  # any change that this page could not see is stamped later


def page_of(connection: Connection, window: Window, ids: list[int], items: list[Item]) -> FeedPage:
    """`ids` are those of the rows that were read, in the same state of the store."""
    return FeedPage(items, ids[-1] if len(ids) == window.limit else None, changes.latest(connection))


def pipeline_names(caller: Caller, connection: Connection, name: str | None) -> dict[int, str]:
    chosen = [pipelines.named(caller, connection, name)] if name else pipelines.visible(caller, connection)
    return {each.id: each.name for each in chosen}


def changed_points(caller: Caller, selection: Selection, window: Window) -> FeedPage:
    """A retired point has no score to filter by, so every one of the selected pipelines is given."""
    caller.require("viewer")
    assert window.since
    with caller.store.read() as connection:
        selection = narrow_to_visible(caller, connection, selection)
        seen = pipelines.visible_ids(caller, connection, selection.pipeline_ids)
        rows = feeds.changed_points(connection, seen, window.since, window.after_id, window.limit)
        return page_of(
            connection, window, [row.id for row in rows], _items(caller, connection, selection, rows)
        )


def one_point(caller: Caller, point_id: int) -> Item:
    caller.require("viewer")
    with caller.store.read() as connection:
        return _items(caller, connection, Selection(), [points.with_id(caller, connection, point_id)])[0]


def point_with_code(caller: Caller, pipeline: str, code: str | None) -> tuple[int, PointRow | None]:
    """The pipeline's id, and its point of that code."""
    with caller.store.read() as connection:
        pipeline_id = pipelines.named(caller, connection, pipeline).id
        found = point_table.by_codes(connection, pipeline_id, [code.strip()]) if code else {}
    return pipeline_id, next(iter(found.values()), None)


def _items(caller: Caller, connection: Connection, selection: Selection, rows: list[PointRow]) -> list[Item]:
    names = pipeline_names(caller, connection, None)
    live = feeds.ranked(connection, selection, [row.id for row in rows])
    survivors = merges.survivor_ids(connection, [row.id for row in rows if row.retired_at])
    return [
        (live.get(row.id) or _unscored(row, names[row.pipeline_id])).as_json()
        | {
            "version": row.version,
            "retired": row.retired_at is not None,
            "retired_at": row.retired_at and row.retired_at.isoformat(),
            "merged_into": survivors.get(row.id),
        }
        for row in rows
        if row.id in live or row.retired_at
    ]


def _unscored(point: PointRow, pipeline: str) -> RankedPoint:
    rank = GRADE_ORDER.index(UNASSESSED)
    known = point._asdict() | {
        "pipeline": pipeline,
        "grade_rank": rank,
        "matrix_rank": rank,
        "provisional": False,
    }
    return RankedPoint._make(map(known.get, RankedPoint._fields))


def inspections_page(caller: Caller, pipeline: str | None, code: str | None, window: Window) -> FeedPage:
    """In order of arrival, imported and voided ones included."""
    caller.require("viewer")
    with caller.store.read() as connection:
        seen = pipeline_names(caller, connection, pipeline)
        rows = feeds.listed_inspections(connection, seen, code, window.since, window.after_id, window.limit)
        ids = [row.id for row in rows]
        lines = {each.id: each for each in pipelines.visible(caller, connection)}
        places = {each.id: each for each in point_table.by_ids(connection, {row.point_id for row in rows})}
        photos = attachments.of_subjects(connection, "inspection", ids)
        items = []
        for row in rows:
            point = places[row.point_id]
            missing = tuple(each.link.sha256 for each in photos[row.id] if each.file is None)
            receipt = Receipt(row, point, lines[point.pipeline_id], missing_photos=missing)
            items.append({"id": row.id} | receipt.as_json())
        return page_of(connection, window, ids, items)
