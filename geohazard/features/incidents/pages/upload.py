"""The upload page for incidents."""

from geohazard.features.incidents.services.incident_import import FIELDS, import_incidents
from geohazard.features.pipelines.services.row_uploads import RowImporter
from geohazard.refusal import msg

IMPORTER = RowImporter(
    msg("Upload incidents"),
    msg("A table with the columns code, date and cause, and a position or a chainage."),
    FIELDS,
    {
        "code": msg("Code"),
        "date": msg("Date"),
        "cause": msg("Cause"),
        "lon": msg("Longitude"),
        "lat": msg("Latitude"),
        "chainage": msg("Chainage"),
    },
    import_incidents,
    "incidents.index",
    filter_help=msg(
        "Filter by company and type of incident. Nearness to the route would take in other companies' incidents."
    ),
)
