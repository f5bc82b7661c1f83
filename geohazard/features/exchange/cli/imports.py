"""`geohazard import points`."""

from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import file_argument, pipeline_option, reads_rows
from geohazard.core.command_line.progress import progress_bar


@click.command()
@file_argument
@pipeline_option
@click.option("--within", "within_m", type=float, metavar="METRES", help="Keep points this near the route.")
@click.option("--kind", help="The kind of the rows that do not settle their own.")
@click.option(
    "--rows-are",
    type=click.Choice(["corrections", "visits"]),
    help="Whether a changed row corrects the imported inspection, or is another visit (the default).",
)
@click.option("--as-candidates", is_flag=True, help="Add new points as candidates, which do not fall due.")
@reads_rows
def points(file: Path, rows_are: str | None, **request: Any) -> dict[str, Any]:
    """Add and update hazard points."""
    from geohazard.features.exchange.services.point_import import PointImport, import_points

    request["corrects"] = rows_are and rows_are == "corrections"
    with progress_bar("Importing") as on_progress:
        return import_points(local_caller(), PointImport(file, **request), on_progress).as_json()
