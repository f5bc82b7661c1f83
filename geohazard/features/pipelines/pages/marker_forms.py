"""The forms for kilometre markers on a pipeline's page."""

from flask import abort, flash, request

from geohazard.core.row_import import RowImport
from geohazard.features.pipelines.services import markers, pipelines
from geohazard.files.options import ReadOptions
from geohazard.refusal import NotFound, msg
from geohazard.web.access import current_caller
from geohazard.web.form_fields import file_on_disk, sent_crs
from geohazard.web.formats import chainage
from geohazard.web.language import _, translate


def _upload(pipeline_id: int) -> None:
    name = pipelines.show_line(current_caller(), pipeline_id).pipeline.name
    with file_on_disk(msg("choose the file that holds the markers"), "markers", "csv") as (path, file_name):
        options = ReadOptions(crs=sent_crs())
        summary = markers.import_markers(
            current_caller(),
            RowImport(path, name, options, skip_bad_rows="skip" in request.form, source_file=file_name),
        )
    flash(_("Markers: %(added)s added, %(updated)s updated, %(unchanged)s unchanged.", **summary.counts()))
    for warning in [*summary.warnings, *(problem.describe() for problem in summary.problems[:10])]:
        flash(translate(warning), "warning")


def _remove(pipeline_id: int) -> None:
    chainage_km = request.form.get("marker", type=float)
    if chainage_km is None and request.form.get("marker") != "all":
        abort(400)
    try:
        first, *others = markers.remove_markers(current_caller(), pipeline_id, chainage_km)
    except NotFound as refusal:
        flash(translate(refusal.message), "info")
        return
    if others:
        flash(_("All markers are removed."))
    else:
        # With its position, so that a slip of the hand can be undone.
        name, position = chainage(first.chainage_km, pipeline_id), f"{first.lon:.6f}, {first.lat:.6f}"
        flash(_("The marker %(name)s, at %(position)s, is removed.", name=name, position=position))


ACTIONS = {"markers": _upload, "remove-markers": _remove, "remove-all-markers": _remove}
