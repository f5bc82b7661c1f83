"""Earthquakes: the latest, an upload, the radii and the feed's address."""

from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.events.files.usgs_feed import MAX_FEED_BYTES
from geohazard.features.events.services import earthquake_feed, earthquakes, event_settings
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import number
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("earthquakes", __name__)
_FORM_BYTES = 10_000


@blueprint.url_value_preprocessor
def _allow_a_feed(_endpoint: str | None, _values: object) -> None:
    request.max_content_length = MAX_FEED_BYTES + _FORM_BYTES


@blueprint.get("/earthquakes")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("events/earthquakes.html", **_context())


@blueprint.post("/earthquakes")
@allow("planner")
def change() -> ResponseReturnValue:
    caller = current_caller()
    try:
        match request.form.get("form"):
            case "upload":
                _import_upload()
            case "radii":
                earthquakes.set_radii(caller, _typed_steps())
                flash(_("The radii are saved, and recent earthquakes are matched again."))
            case "feed":
                earthquake_feed.set_feed_address(caller, request.form.get("address", ""))
                flash(_("The feed's address is saved."))
            case _:
                abort(400)
    except Refusal as refusal:
        return refused_form("events/earthquakes.html", refusal, **_context())
    return redirect(url_for(".index"))


def _import_upload() -> None:
    if not (file := request.files.get("file")):
        raise Refusal.at("file", msg("must be filled in"))
    counts = earthquakes.import_feed(current_caller(), file.read()).counts
    flash(_("%(added)s added, %(updated)s updated, %(unchanged)s unchanged, %(ignored)s ignored.", **counts))


def _typed_steps() -> list[tuple[float | None, float | None]]:
    rows = [name.removeprefix("radius_") for name in request.form if name.startswith("radius_")]
    steps = [(number(f"magnitude_{row}"), number(f"radius_{row}")) for row in rows]
    return [step for step in steps if step != (None, None)]


def _context() -> dict[str, Any]:
    caller = current_caller()
    return {
        "quakes": earthquakes.latest_quakes(caller),
        "radii": event_settings.show_settings(caller).radius_km_by_magnitude,
        "is_polled": earthquake_feed.is_polled(caller),
        "address": earthquake_feed.feed_address(caller) if caller.can("admin") else None,
    }
