"""The upload page for segments."""

from geohazard.features.pipelines.services.row_uploads import RowImporter
from geohazard.features.studies.services.segment_import import FIELDS, import_segments
from geohazard.refusal import msg

IMPORTER = RowImporter(
    msg("Upload segments"),
    msg("A table with the columns code, from and to. Other columns become attributes."),
    FIELDS,
    {"code": msg("Code"), "from": msg("Start chainage"), "to": msg("End chainage")},
    import_segments,
    "segments.index",
    is_positioned=False,
)
