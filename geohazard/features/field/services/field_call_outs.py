"""The open call-outs that a phone downloads."""

from collections.abc import Collection

from geohazard.core.caller import Caller
from geohazard.features.events.store import event_lists, events
from geohazard.features.field.services.field_models import CalledOutPoint, FieldCallOut
from geohazard.features.field.services.refreshing import mark_of
from geohazard.features.pipelines.services import pipelines

MAX_ON_A_PHONE = 20_000


def for_the_field(
    caller: Caller, pipeline_ids: Collection[int], held_marks: Collection[str] = ()
) -> list[FieldCallOut]:
    """Soonest deadline first. A pipeline that the caller cannot see is passed over."""
    caller.require("inspector")
    with caller.store.read() as connection:
        visible = pipelines.visible_ids(caller, connection, pipeline_ids)
        opened = {event.id: event for event in events.affecting(connection, visible, ["open"])}
        waiting = event_lists.waiting_for_the_field(
            connection, opened, visible, caller.user_id, MAX_ON_A_PHONE
        )
    found = [
        FieldCallOut(
            **event._asdict(),
            ended_at=event.occurred_at if event.first_day == event.last_day else None,
            points=[CalledOutPoint(id=each, assigned=is_own) for each, is_own in waiting[event.id].items()],
        )
        for event in opened.values()
        if waiting[event.id]
    ]
    for call_out in found:
        call_out.mark = mark_of(call_out.model_dump_json())
        if call_out.mark in held_marks:
            call_out.points = []
    return sorted(found, key=lambda call_out: (call_out.deadline, call_out.id))
