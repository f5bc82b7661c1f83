"""Who is told of a call-out. Planners hear of each pipeline's points, and an inspector of their own alone."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.events.store import event_lists, events
from geohazard.features.events.store.events import EventRow
from geohazard.features.notices.services import notices
from geohazard.features.pipelines.store import pipelines
from geohazard.refusal import Message, msg


class Share(NamedTuple):
    pipeline_id: int
    pipeline: str
    user_id: int | None  # none for the pipeline's whole count


def title(event: EventRow) -> Message:
    day = event.first_day.isoformat()
    if event.name:
        return msg("%(name)s, %(day)s", name=event.name, day=day)
    return {
        "storm": msg("Storm of %(day)s", day=day),
        "flood": msg("Flood of %(day)s", day=day),
        "earthquake": msg("Earthquake of %(day)s", day=day),
        "blasting": msg("Blasting of %(day)s", day=day),
    }.get(event.cause, msg("Event of %(day)s", day=day))


def shares(connection: Connection, event: EventRow) -> dict[Share, int]:
    """The points that wait, by pipeline, since not everyone may see them all."""
    return dict(_counted(connection, event))


def _counted(connection: Connection, event: EventRow) -> Iterator[tuple[Share, int]]:
    reached = events.pipelines_reached(connection, event.id)
    for pipeline in (each for each in pipelines.every(connection) if each.id in reached):
        progress = event_lists.by_assignee(connection, event, [pipeline.id])
        waiting = {who: each.waiting for who, each in progress.items() if each.waiting}
        if waiting:
            yield Share(pipeline.id, pipeline.name, None), sum(waiting.values())
        yield from ((Share(pipeline.id, pipeline.name, who), count) for who, count in waiting.items() if who)


def _send(connection: Connection, event: EventRow, share: Share, message: Message) -> None:
    notices.notify(
        connection,
        "call_out",
        message,
        f"/events/{event.id}" + (f"?who={share.user_id}" if share.user_id else ""),
        pipeline_id=share.pipeline_id,
        role=None if share.user_id else "planner",
        user_ids=[share.user_id] if share.user_id else [],
        to_webhook=share.user_id is None,
    )


def _with_count(event: EventRow, share: Share, count: int, news: Message) -> Message:
    values = {
        "news": news,
        "pipeline": share.pipeline,
        "count": count,
        "deadline": clock.shown(event.deadline),
    }
    if share.user_id is None:
        return msg("%(news)s. Points to visit on %(pipeline)s: %(count)s, by %(deadline)s", **values)
    if not count:
        return msg(
            "%(news)s. No point on %(pipeline)s is yours any longer", news=news, pipeline=share.pipeline
        )
    return msg("%(news)s. Yours to visit on %(pipeline)s: %(count)s, by %(deadline)s", **values)


def tell_all(connection: Connection, event: EventRow, news: Message) -> None:
    for share, count in shares(connection, event).items():
        _send(connection, event, share, _with_count(event, share, count, news))


def tell_changed(connection: Connection, event: EventRow, before: Mapping[Share, int], news: Message) -> None:
    """The inspectors whose count is no longer what it was."""
    after = shares(connection, event)
    for share in {**before, **after}:
        if share.user_id and before.get(share) != after.get(share):
            _send(connection, event, share, _with_count(event, share, after.get(share, 0), news))


def tell_ended(connection: Connection, event: EventRow, before: Mapping[Share, int], news: Message) -> None:
    for share in before:
        _send(connection, event, share, news)


def announce(connection: Connection, event: EventRow, *, is_new: bool) -> None:
    name = title(event)
    news = msg("New call-out: %(event)s", event=name) if is_new else msg("%(event)s has grown", event=name)
    for share, count in shares(connection, event).items():
        if share.user_id:
            _send(connection, event, share, _with_count(event, share, count, news))
            continue
        values = {"event": name, "pipeline": share.pipeline, "count": count}
        whole = (
            msg("New call-out on %(pipeline)s: %(event)s. Points to visit: %(count)s", **values)
            if is_new
            else msg(
                "The call-out on %(pipeline)s has grown: %(event)s. Points to visit: %(count)s", **values
            )
        )
        _send(
            connection,
            event,
            share,
            msg("%(news)s, by %(deadline)s", news=whole, deadline=clock.shown(event.deadline)),
        )
