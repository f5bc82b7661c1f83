"""`geohazard import terrain`, and the `geohazard terrain` commands that read and remove surveys."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import pipeline_option
from geohazard.core.command_line.output import reports, reports_with
from geohazard.core.command_line.progress import progress_bar

named_pipeline = click.option("--pipeline", required=True, metavar="NAME")


@click.command("terrain")
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@pipeline_option
@click.option(
    "--surveyed-on", type=click.DateTime(["%Y-%m-%d"]), help="The day of the survey. Default: today."
)
@click.option("--height-unit", type=click.Choice(["m", "ft"]), help="Default: the file's own, or else m.")
@click.option("--crs", help="The files' coordinate system: anything PROJ knows.")
@click.option("--dry-run", is_flag=True, help="Report what would happen, and store nothing.")
@reports
def import_terrain(
    files: tuple[Path, ...], pipeline: str, surveyed_on: datetime | None, dry_run: bool, **given: str | None
) -> dict[str, Any]:
    """Add a survey of the ground: GeoTIFF, ASCII grid or SRTM .hgt, as one file, as tiles or zipped."""
    from geohazard.features.terrain.services.survey_import import SurveyOptions, import_survey

    options = SurveyOptions(surveyed_on.date() if surveyed_on else None, **given)
    with progress_bar("Reading the survey") as on_progress:
        named = [(path.name, path) for path in files]
        return import_survey(local_caller(), pipeline, named, options, on_progress, dry_run=dry_run)


@click.command()
@named_pipeline
@click.option("--lon", required=True, type=float)
@click.option("--lat", required=True, type=float)
@reports
def at(pipeline: str, lon: float, lat: float) -> dict[str, Any]:
    """The height, slope, aspect and catchment at a place."""
    from geohazard.features.terrain.services.catchments import ground_at
    from geohazard.features.terrain.services.ground import open_ground

    with open_ground(local_caller(), pipeline) as ground:
        return ground_at(ground, lon, lat)


def _survey_lines(rows: Iterable[dict[str, Any]]) -> Iterator[str]:
    return ("{id:>4}  {surveyed_on}  {cell_m:>6g} m  {file}".format(**row) for row in rows)


@click.command()
@named_pipeline
@reports_with(_survey_lines)
def surveys(pipeline: str) -> list[dict[str, Any]]:
    """List the surveys in use, newest first."""
    from geohazard.features.terrain.services.ground import open_ground

    return [
        {"id": row.id, "file": row.file_name, "surveyed_on": row.surveyed_on}
        | {name: row.facts[name] for name in ("cell_m", "height_range_m", "size_bytes")}
        for row in (survey.row for survey in open_ground(local_caller(), pipeline).surveys)
    ]


@click.command()
@click.argument("survey_id", metavar="ID", type=int)
@named_pipeline
@reports
def remove(survey_id: int, pipeline: str) -> dict[str, Any]:
    """Remove a survey, its files, and what was worked out from it."""
    from geohazard.features.terrain.services.ground import open_ground
    from geohazard.features.terrain.services.surveys import remove_survey

    caller = local_caller()
    remove_survey(caller, open_ground(caller, pipeline).pipeline.id, survey_id)
    return {"removed": survey_id}
