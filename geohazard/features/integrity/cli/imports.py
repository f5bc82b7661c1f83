"""`geohazard import pipe` and `geohazard import strain`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import file_argument, pipeline_option, reads_rows


@click.command()
@file_argument
@pipeline_option
@reads_rows
def pipe(file: Path, **request: Any) -> dict[str, Any]:
    """Add and correct pipe data: from, to, diameter, wall, grade and more."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.integrity.services.section_import import import_sections

    return import_sections(local_caller(), RowImport(file, **request)).as_json()


@click.command()
@file_argument
@click.option("--pipeline", required=True, metavar="NAME", help="It must have its route.")
@click.option(
    "--run-on", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Where the file has no date."
)
@reads_rows
def strain(file: Path, run_on: datetime | None, **request: Any) -> dict[str, Any]:
    """Add an in-line run: a list of features, or pitch and azimuth."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.integrity.services.run_import import import_run

    return import_run(local_caller(), RowImport(file, **request), run_on.date() if run_on else None).as_json()
