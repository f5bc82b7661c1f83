"""The upload page for daily rain."""

from flask import request

from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.events.files.rain import rain_fields
from geohazard.features.events.model.rain import Unit
from geohazard.features.events.services.rain_import import RainImport, import_rain
from geohazard.features.pipelines.services.row_uploads import RowImporter
from geohazard.refusal import msg
from geohazard.web.form_fields import number

_UNITS: dict[str | None, Unit] = {"mm": "mm", "in": "in"}


def _import(caller: Caller, rows: RowImport) -> ImportSummary:
    gauge = optional_text("gauge", request.form.get("gauge"), MAX_NAME_LENGTH)
    rain = RainImport(
        rows.pipeline, gauge, number("daily_mm"), dry_run=rows.dry_run, skip_bad_rows=rows.skip_bad_rows
    )
    unit = _UNITS.get(request.form.get("unit"))
    return import_rain(caller, rows.path, rain, unit, rows.options, rows.file_name)


IMPORTER = RowImporter(
    msg("Upload rain"),
    msg("A table with the columns date and precipitation, and optionally station, lon and lat."),
    rain_fields(None),
    {
        "date": msg("Date"),
        "precipitation": msg("A day's rain"),
        "station": msg("Gauge"),
        "lon": msg("Longitude"),
        "lat": msg("Latitude"),
    },
    _import,
    "rain.index",
    form_template="events/rain/upload_fields.html",
)
