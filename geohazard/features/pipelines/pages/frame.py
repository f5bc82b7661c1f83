"""What every page may show of the pipelines."""

from flask import Flask, before_render_template
from sqlalchemy import Connection

from geohazard.common.stationing import Stationing
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.files.chainages import in_link
from geohazard.web import formats
from geohazard.web.language import _
from geohazard.web.stationings import note_subject, stationing_of


def install(app: Flask) -> None:
    before_render_template.connect(note_subject, app)
    app.jinja_env.filters.update(offset=formats.offset, route_length=formats.route_length, in_link=in_link)
    app.jinja_env.globals["chainage_hint"] = _chainage_hint


def _chainage_hint() -> str:
    hints = {
        "km": _("Such as K62+400 or 62.4"),
        "ft": _("Such as 120+50, or feet"),
        "mi": _("Miles, such as 38.7"),
    }
    return hints[stationing_of().units]


def has_synthetic_data(caller: Caller | None, connection: Connection) -> bool:
    return pipelines.any_is_synthetic(connection)


def stationings(caller: Caller | None, connection: Connection) -> dict[int | str, Stationing]:
    """By each pipeline's id and by its name. They word chainages, and are never listed."""
    return {key: each.stationing for each in pipeline_table.every(connection) for key in (each.id, each.name)}


def is_limited(caller: Caller | None, connection: Connection) -> bool:
    """Whether the caller sees only some of the pipelines."""
    return caller is not None and caller.pipeline_limit(connection) is not None
