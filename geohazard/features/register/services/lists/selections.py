"""Holding a selection of points to the pipelines that the caller sees."""

from dataclasses import replace

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.register.model.selection import Selection


def narrow_to_visible(caller: Caller, connection: Connection, selection: Selection) -> Selection:
    """Every selection that comes from outside goes through here."""
    caller.require("viewer")
    if (limit := caller.pipeline_limit(connection)) is None:
        return selection
    wanted = limit if selection.pipeline_ids is None else limit.intersection(selection.pipeline_ids)
    return replace(selection, pipeline_ids=tuple(sorted(wanted)))
