"""The upload pages for readings and for InSAR tables."""

from flask import request

from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.monitoring.files import insar, layouts
from geohazard.features.monitoring.services.reading_import import import_readings
from geohazard.features.monitoring.services.satellite import import_insar
from geohazard.features.pipelines.services.row_uploads import RowImporter
from geohazard.refusal import msg
from geohazard.web.form_fields import number

_MAX_CHARACTERS = 200


def _text(field: str) -> str | None:
    return optional_text(field, request.form.get(field), _MAX_CHARACTERS)


def _import_readings(caller: Caller, rows: RowImport) -> ImportSummary:
    mapped = {
        field.removeprefix("map-"): name
        for field in request.form
        if field.startswith("map-") and (name := _text(field))
    }
    choices = layouts.Choices(
        _text("point"),
        _text("instrument"),
        _text("unit"),
        _text("time_zone"),
        mapped=mapped,
        probe_constant=number("probe_constant"),
    )
    return import_readings(caller, rows, choices)


def _import_insar(caller: Caller, rows: RowImport) -> ImportSummary:
    return import_insar(caller, rows, _text("unit"), _text("track"), number("within"))


READINGS = RowImporter(
    msg("Upload readings"),
    msg(
        "A table with a row for each reading or a column for each instrument, a logger's file, or inclinometer surveys."
    ),
    layouts.FIELDS,
    {
        "point": msg("Point"),
        "instrument": msg("Instrument"),
        "time": msg("Time"),
        "value": msg("Reading"),
        "unit": msg("Unit"),
    },
    _import_readings,
    "monitoring.index",
    is_positioned=False,
    form_template="monitoring/readings_fields.html",
)
INSAR = RowImporter(
    msg("Upload satellite movement"),
    msg("A row for each radar scatterer, with its position and either a column for each date or a velocity."),
    insar.FIELDS,
    {"lon": msg("Longitude"), "lat": msg("Latitude"), "velocity": msg("Velocity")},
    _import_insar,
    "monitoring.index",
    form_template="monitoring/insar_fields.html",
)
