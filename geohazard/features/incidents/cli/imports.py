"""`geohazard import incidents`."""

from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import file_argument, pipeline_option, reads_rows


@click.command()
@file_argument
@pipeline_option
@reads_rows
def incidents(file: Path, **request: Any) -> dict[str, Any]:
    """Add and update incidents: code, date, cause, and a position or chainage."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.incidents.services.incident_import import import_incidents

    return import_incidents(local_caller(), RowImport(file, **request)).as_json()
