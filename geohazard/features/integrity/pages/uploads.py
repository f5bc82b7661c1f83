"""The upload pages for pipe data and for in-line runs."""

from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.integrity.files import pipe_table, run_table
from geohazard.features.integrity.services.run_import import import_run
from geohazard.features.integrity.services.section_import import import_sections
from geohazard.features.pipelines.services.row_uploads import RowImporter
from geohazard.files.cells import parse_date
from geohazard.refusal import msg
from geohazard.web.form_fields import parsed


def _import_run(caller: Caller, rows: RowImport) -> ImportSummary:
    return import_run(caller, rows, parsed("run_on", parse_date))


SECTIONS = RowImporter(
    msg("Upload pipe data"),
    msg(
        "A table with the columns from and to, and any of diameter, wall, grade, "
        "pressure, coating, cover, year and weld quality."
    ),
    pipe_table.FIELDS,
    {
        "from": msg("Start chainage"),
        "to": msg("End chainage"),
        "diameter_mm": msg("Diameter"),
        "wall_mm": msg("Wall"),
        "grade": msg("Steel grade"),
        "yield_mpa": msg("Yield strength"),
        "pressure_mpa": msg("Pressure"),
        "coating": msg("Coating"),
        "cover_m": msg("Cover over the pipe"),
        "year": msg("Year laid"),
        "weld_quality": msg("Girth welds"),
    },
    import_sections,
    "pipe.index",
    is_positioned=False,
)
RUN = RowImporter(
    msg("Upload an in-line run"),
    msg(
        "A list of features with odometer, type and strain (%%), or readings of odometer, pitch and azimuth. "
        "Give markers their chainage."
    ),
    run_table.FIELDS,
    {
        "odometer": msg("Odometer"),
        "chainage": msg("Chainage"),
        "type": msg("Feature"),
        "code": msg("Code"),
        "date": msg("Date"),
        "strain": msg("Bending strain"),
        "pitch": msg("Pitch"),
        "azimuth": msg("Azimuth"),
    },
    _import_run,
    "pipe.index",
    form_template="integrity/run_fields.html",
)
