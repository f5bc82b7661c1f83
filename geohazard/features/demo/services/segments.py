"""The demo line's segments, and its synthetic incidents."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.row_import import RowImport
from geohazard.features.incidents.services import incidents
from geohazard.features.incidents.services.incident_import import import_incidents
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.studies.services import segments

_SEGMENTS = 12
_YEARS = 10
_CAUSES = (
    *["Third party"] * 5,
    *["External corrosion"] * 3,
    *("Landslide", "Landslide", "Landslide; Construction defect", "Material defect", "Incorrect operation"),
)


def add_segments(caller: Caller, pipeline: PipelineRow) -> None:
    length_km = incidents.failure_history(caller, pipeline.id).length_km
    segments.cut_segments(caller, pipeline.id, length_km // _SEGMENTS + 1)
    first_year = clock.today().year - _YEARS
    with TemporaryDirectory() as folder:
        path = Path(folder, "synthetic-incidents.csv")
        with path.open("w", newline="", encoding="utf-8") as text:
            writer = csv.writer(text)
            writer.writerow(["code", "date", "cause", "chainage"])
            for number, cause in enumerate(_CAUSES, 1):
                # The strides scatter them over the years and along the line.
                day = f"{first_year + number * 7 % _YEARS}-{number * 5 % 12 + 1:02}-{number + 9}"
                writer.writerow([f"SYN-{number:02}", day, cause, round(number * 0.382 % 1 * length_km, 2)])
        import_incidents(caller, RowImport(path, pipeline.name))
    incidents.set_counting(caller, pipeline.id, 0, first_year, first_year + _YEARS - 1, {})
