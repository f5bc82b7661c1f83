"""`geohazard import route` and `geohazard import markers`."""

from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import crs_option, file_argument, pipeline_option, reads_rows
from geohazard.core.command_line.output import reports


@click.command()
@file_argument
@pipeline_option
@click.option("--reverse", is_flag=True, help="Count chainage from the other end.")
@click.option(
    "--gap",
    "widest_gap_m",
    type=click.FloatRange(0, 100_000),
    metavar="METRES",
    help="The widest gap between parts to bridge, where 200 m is not right.",
)
@click.option("--sheet", metavar="NAME", help="The one layer or KML folder to read.")
@click.option("--use-measures", is_flag=True, help="Replace the markers with the route's M values.")
@crs_option
@reports
def route(file: Path, pipeline: str, **options: Any) -> dict[str, Any]:
    """Give a pipeline its route. Points stay on their ground and get new chainages."""
    from geohazard.features.pipelines.services.route_import import import_route

    given = {name: value for name, value in options.items() if value is not None}
    return import_route(local_caller(), file, pipeline, **given)


@click.command()
@file_argument
@click.option("--pipeline", required=True, metavar="NAME", help="It must have its route.")
@reads_rows
def markers(file: Path, **request: Any) -> dict[str, Any]:
    """Calibrate chainage to kilometre markers. Points stay on their ground."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.pipelines.services.markers import import_markers

    return import_markers(local_caller(), RowImport(file, **request)).as_json()
