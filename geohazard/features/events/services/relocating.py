"""Keeping a declared stretch on its ground when a route or its markers change."""

from sqlalchemy import Connection

from geohazard.common.route import Route
from geohazard.features.events.model import reach as reaches
from geohazard.features.events.model.reach import ChainageRange
from geohazard.features.events.store import events
from geohazard.store.dialects import lock


def relocate_stretches(connection: Connection, pipeline_id: int, new: Route, old: Route) -> None:
    """A closed event keeps the figures of its record."""
    lock(connection, "events")
    for event in events.declared_on(connection, pipeline_id):
        reach = reaches.from_document(event.reach)
        if isinstance(reach, ChainageRange) and (moved := reach.rerouted(old, new)) != reach:
            # The new version refuses a correction that was begun in the old chainage.
            events.save(
                connection, event._replace(reach=reaches.as_document(moved), version=event.version + 1)
            )
