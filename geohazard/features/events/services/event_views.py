"""Events and their call-outs, as far as the caller's pipelines go."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import shapely
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.store import users
from geohazard.features.events.model import reach as reaches
from geohazard.features.events.model.reach import ChainageRange, Reach
from geohazard.features.events.services import closed_revisions, event_notices
from geohazard.features.events.store import event_lists, events
from geohazard.features.events.store.event_lists import CalledPoint, Only, Progress
from geohazard.features.events.store.events import EventRow
from geohazard.features.pipelines.services import pipelines
from geohazard.refusal import Message, NotFound, msg
from geohazard.store import audit, pipeline_limits
from geohazard.store.audit import AuditRow
from geohazard.store.columns import MAX_ID

PAGE_ROWS = 50
LISTED = ("open", "closed", "history")
_ALL = Only()


class Summary(NamedTuple):
    event: EventRow
    progress: Progress

    @property
    def title(self) -> Message:
        return event_notices.title(self.event)

    @property
    def reach(self) -> Reach | None:
        return reaches.from_document(self.event.reach)

    @property
    def revisions(self) -> list[closed_revisions.Revision]:
        return closed_revisions.revisions_of(self.event)

    @property
    def is_late(self) -> bool:
        return self.event.state == "open" and self.progress.waiting > 0 and self.event.deadline < clock.now()

    def outline(self) -> dict[str, Any] | None:
        """GeoJSON of a circle or an area."""
        reach = self.reach
        if reach is None or isinstance(reach, ChainageRange):
            return None
        return dict(shapely.geometry.mapping(reaches.outline(reach)))

    def as_json(self) -> dict[str, Any]:
        event, called = self.event, self.event.state in ("open", "closed")
        is_area = event.reach and event.reach["shape"] == "area"
        return {
            "id": event.id,
            "kind": event.kind,
            "source_id": event.source_id,
            "date": event.first_day.isoformat(),
            "last_day": event.last_day.isoformat(),
            "occurred_at": event.occurred_at and event.occurred_at.isoformat(),
            "cause": event.cause,
            "name": event.name,
            "state": event.state,
            "reach": {"shape": "area", "geometry": self.outline()} if is_area else event.reach,
            "details": event.details,
            "deadline": event.deadline.isoformat() if called else None,
            "progress": self.progress._asdict() if called else None,
            "closed_at": event.closed_at and event.closed_at.isoformat(),
            "closing_note": event.closing_note,
            "later_revisions": event.later_revisions or [],
            "version": event.version,
        }


class Share(NamedTuple):
    user_id: int | None  # none for the points that are nobody's
    name: str | None
    progress: Progress


class Shown(NamedTuple):
    summary: Summary
    shares: list[Share]
    grades_changed: int
    inspectors: list[tuple[int, str]]  # who can be given points
    history: list[AuditRow]
    is_wholly_in_sight: bool


def with_id(caller: Caller, connection: Connection, event_id: int, *, lock: bool = False) -> EventRow:
    """An event of no one pipeline is hidden from those whose pipelines it does not reach."""
    caller.require("viewer")
    limit = caller.pipeline_limit(connection)
    for event in events.by_ids(connection, [event_id] if 0 < event_id <= MAX_ID else [], lock=lock):
        if limit is None or limit & _pipelines_of(connection, event):
            return event
    raise NotFound(msg("there is no such event"))


def _pipelines_of(connection: Connection, event: EventRow) -> set[int]:
    return {event.pipeline_id} if event.pipeline_id else events.pipelines_reached(connection, event.id)


def is_wholly_in_sight(caller: Caller, connection: Connection, event: EventRow) -> bool:
    limit = caller.pipeline_limit(connection)
    return limit is None or limit >= _pipelines_of(connection, event)


def _summaries(connection: Connection, found: list[EventRow], pipeline_ids: list[int]) -> list[Summary]:
    progress = event_lists.progress(connection, [event.id for event in found], pipeline_ids)
    return [Summary(event, progress[event.id]) for event in found]


def list_events(
    caller: Caller,
    pipeline_id: int | None = None,
    states: Collection[str] = LISTED,
    page: int = 1,
    kind: str | None = None,
) -> tuple[list[Summary], bool]:
    """One page of those that affect a point, open ones first, and whether more follow."""
    with caller.store.read() as connection:
        visible = pipelines.one_or_all_ids(caller, connection, pipeline_id)
        found = events.affecting(connection, visible, states, kind, PAGE_ROWS + 1, (page - 1) * PAGE_ROWS)
        return _summaries(connection, found[:PAGE_ROWS], visible), len(found) > PAGE_ROWS


def open_in(connection: Connection, pipeline_ids: list[int]) -> list[Summary]:
    return _summaries(connection, events.affecting(connection, pipeline_ids, ["open"]), pipeline_ids)


def open_events(caller: Caller, pipeline_id: int | None = None) -> list[Summary]:
    with caller.store.read() as connection:
        return open_in(connection, pipelines.one_or_all_ids(caller, connection, pipeline_id))


def show_event(caller: Caller, event_id: int) -> Shown:
    with caller.store.read() as connection:
        event, visible = with_id(caller, connection, event_id), pipelines.visible_ids(caller, connection)
        names: dict[int | None, str] = {user.id: user.name for user in users.everyone(connection)}
        inspectors: dict[int, str] = {}
        for pipeline_id in _pipelines_of(connection, event).intersection(visible):
            inspectors |= pipeline_limits.inspectors_of(connection, pipeline_id)
        is_whole = is_wholly_in_sight(caller, connection, event)
        by_assignee = event_lists.by_assignee(connection, event, visible)
        shares = [Share(who, names.get(who), progress) for who, progress in by_assignee.items()]
        return Shown(
            _summaries(connection, [event], visible)[0],
            sorted(shares, key=lambda share: share.name or ""),
            event_lists.count(connection, event, visible, Only(changed=True)),
            sorted(inspectors.items(), key=lambda inspector: inspector[1].casefold()),
            [
                change  # the others count points, on hidden pipelines too
                for change in audit.history(connection, events.SUBJECT, event_id)
                if is_whole or change.action not in ("assign", "close")
            ],
            is_whole,
        )


def list_points(
    caller: Caller, event_id: int, only: Only = _ALL, page: int = 1, page_rows: int = PAGE_ROWS
) -> tuple[list[CalledPoint], bool]:
    """One page, worst first, and whether more follow."""
    with caller.store.read() as connection:
        event, visible = with_id(caller, connection, event_id), pipelines.visible_ids(caller, connection)
        found = event_lists.page(connection, event, visible, only, page_rows + 1, (page - 1) * page_rows)
    return found[:page_rows], len(found) > page_rows


def events_with_codes(caller: Caller, pipeline: str | None = None) -> Iterator[dict[str, Any]]:
    """Every event that affects a point, oldest first, with its points' codes, worst first."""
    with caller.store.read() as connection:
        chosen = None if pipeline is None else pipelines.named(caller, connection, pipeline).id
        visible = pipelines.one_or_all_ids(caller, connection, chosen)
        found = sorted(events.affecting(connection, visible, LISTED), key=lambda row: (row.first_day, row.id))
    return _with_codes(caller, found, visible)


def _with_codes(caller: Caller, found: list[EventRow], visible: list[int]) -> Iterator[dict[str, Any]]:
    with caller.store.read() as connection:
        for event in found:
            if codes := event_lists.codes(connection, event, visible):
                yield _summaries(connection, [event], visible)[0].as_json() | {"points": codes}


def pipeline_id_of(caller: Caller, name: str | None) -> int | None:
    if name is None:
        return None
    with caller.store.read() as connection:
        return pipelines.named(caller, connection, name).id


def count_open(caller: Caller) -> int:
    with caller.store.read() as connection:
        seen = [each.id for each in pipelines.visible(caller, connection)]
        return len(events.affecting(connection, seen, ["open"]))
