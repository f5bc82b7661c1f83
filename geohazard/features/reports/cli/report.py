"""`geohazard report`."""

from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--pipeline", metavar="NAME", required=True, help="The pipeline to report on.")
@click.option("--lang", type=click.Choice(["en", "zh"]), default="en", help="The report's language.")
@click.option(
    "--since",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DATE",
    help="The first day of the period on its first page.",
)
@click.option(
    "--until", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Its last day. Default: today."
)
@reports
def report(
    file: Path, pipeline: str, lang: Literal["en", "zh"], since: datetime | None, until: datetime | None
) -> dict[str, Any]:
    """Write a pipeline's report.

    FILE ends in .html, for one page to print, or in .xlsx.
    """
    from geohazard.features.reports.pages.report_files import write_report
    from geohazard.features.reports.services.summary import chosen_period

    caller = local_caller()  # first, since today is that of the store's time zone
    period = chosen_period(since.date() if since else None, until.date() if until else None)
    overview = write_report(caller, pipeline, file, lang, period)
    return {
        "file": str(file),
        "points": overview.points,
        "catalogue_version": overview.rules.catalogue_version,
        "standard_version": overview.rules.standard_version,
        "warnings": [] if overview.points else ["the pipeline has no points"],
    }
