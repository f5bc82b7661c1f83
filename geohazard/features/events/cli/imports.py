"""`geohazard import earthquakes` and `geohazard import rain`."""

import functools
from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import file_argument, pipeline_option, reads_rows, summary_lines
from geohazard.core.command_line.output import reports_with


@click.command()
@file_argument
@click.option("--dry-run", is_flag=True, help="Report what would happen, and store nothing.")
@click.option("--skip-bad-rows", is_flag=True, help="Store the good features, and list the others.")
@reports_with(
    functools.partial(summary_lines, names=("added", "updated", "unchanged", "ignored", "rejected"))
)
def earthquakes(file: Path, **options: bool) -> dict[str, Any]:
    """Call out the points near the earthquakes of a USGS GeoJSON feed."""
    from geohazard.features.events.files.usgs_feed import MAX_FEED_BYTES
    from geohazard.features.events.services.earthquakes import import_feed
    from geohazard.files.decoding import open_bytes

    with open_bytes(file) as stream:
        content = stream.read(MAX_FEED_BYTES + 1)
    return import_feed(local_caller(), content, **options).as_json() | {"dry_run": options["dry_run"]}


@click.command()
@file_argument
@pipeline_option
@click.option("--unit", type=click.Choice(["mm", "in"]), help="Needed unless the header gives it.")
@click.option("--daily-mm", type=float, metavar="MM", help="Call points out on a day with this much rain.")
@click.option("--lhasa", is_flag=True, help="Call them out by the LHASA index, at its 95th percentile.")
@click.option("--gauge", metavar="NAME", help="The gauge of the rows that name no station.")
@reads_rows
def rain(file: Path, unit: Any, options: Any, **request: Any) -> dict[str, Any]:
    """Add and correct daily rain: date, precipitation, and optionally station, lon and lat."""
    from geohazard.features.events.services.rain_import import RainImport, import_rain

    return import_rain(local_caller(), file, RainImport(**request), unit, options).as_json()
