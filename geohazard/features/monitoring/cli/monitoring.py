"""`geohazard import readings`, `geohazard import insar` and `geohazard alarms`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import file_argument, pairs, reads_rows
from geohazard.core.command_line.output import reports_with

_pipeline_option = click.option("--pipeline", required=True, metavar="NAME", help="It must exist.")


@click.command()
@file_argument
@_pipeline_option
@click.option("--point", metavar="CODE", help="The point of the rows that name none.")
@click.option("--instrument", metavar="NAME", help="The instrument of the rows that name none.")
@click.option("--unit", help="Needed unless the file gives it: mm, cm, m, in, ft, kPa, psi or microstrain.")
@click.option(
    "--time-zone", metavar="ZONE", help="Of times without an offset, such as Asia/Shanghai or UTC+8."
)
@click.option("--type", "type_id", metavar="TYPE", help="Of new instruments, such as piezometer or cover.")
@click.option(
    "--map",
    "mapped",
    multiple=True,
    metavar="HEADER=INSTRUMENT[:UNIT]",
    callback=pairs,
    help="A column of a wide table. It is remembered.",
)
@click.option("--probe-constant", type=float, metavar="K", help="Of an inclinometer, such as 25000.")
@reads_rows
def readings(
    file: Path,
    pipeline: str,
    options: Any,
    dry_run: bool,
    skip_bad_rows: bool,
    type_id: str | None,
    mapped: list[tuple[str, str]],
    **choices: Any,
) -> dict[str, Any]:
    """Add readings from a long or wide table, a TOA5 or tenv3 file, or inclinometer surveys."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.monitoring.files.layouts import Choices
    from geohazard.features.monitoring.services.reading_import import import_readings

    request = RowImport(file, pipeline, options, dry_run, skip_bad_rows)
    return import_readings(
        local_caller(), request, Choices(type=type_id, mapped=dict(mapped), **choices)
    ).as_json()


@click.command()
@file_argument
@_pipeline_option
@click.option("--unit", type=click.Choice(["mm", "cm", "m"]), help="Of displacement, or of a year's.")
@click.option("--track", metavar="NAME", help="The file replaces this track. Default: the file's name.")
@click.option(
    "--within", type=float, metavar="METRES", help="Keep scatterers this near the route. Default: 500."
)
@reads_rows
def insar(
    file: Path, unit: str | None, track: str | None, within: float | None, **request: Any
) -> dict[str, Any]:
    """Keep an InSAR table's scatterers in the corridor, and propose points where they move."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.monitoring.services.satellite import import_insar

    return import_insar(local_caller(), RowImport(file, **request), unit, track, within).as_json()


def _alarm_lines(found: Iterable[dict[str, Any]]) -> Iterator[str]:
    lines = []
    for each in found:
        lines.append("{level:<8}  {raised_at}  {point}, {instrument}: {reason}".format(**each))
        if each["forecast"]:
            lines.append(
                "          Failure is possible from {earliest} to {latest}, or outside that.".format(
                    **each["forecast"]
                )
            )
    yield from lines or ["No alarm is open."]


@click.command()
@click.option("--pipeline", metavar="NAME", help="Only this pipeline.")
@reports_with(_alarm_lines)
def alarms(pipeline: str | None) -> list[dict[str, Any]]:
    """List the open alarms, worst first."""
    from geohazard.features.monitoring.services.alarms import list_open
    from geohazard.features.monitoring.services.raising import keep_watch

    caller = local_caller()
    keep_watch(caller.store)  # there may be no server running to notice a silence
    return list_open(caller, pipeline)
