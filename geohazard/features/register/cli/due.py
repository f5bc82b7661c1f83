"""`geohazard due`."""

from collections.abc import Iterable, Iterator
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports_with

_LINE = "{:<10}  {:<16} {:>9}  {:<20}  {}"


def _due_table(points: Iterable[dict[str, Any]]) -> Iterator[str]:
    count = 0
    for count, point in enumerate(points, 1):
        if count == 1:
            yield _LINE.format("due", "grade", "km", "inspector", "point")
        yield _LINE.format(
            point["next_due"],
            point["grade"],
            "-" if point["chainage_km"] is None else f"{point['chainage_km']:.3f}",
            ", ".join(point["inspectors"]) or "-",
            f"{point['pipeline']} / {point['code']}  {point['name'] or ''}".rstrip(),
        )
    if not count:
        yield "Nothing is due."


@click.command()
@click.option("--pipeline", metavar="NAME", help="Only this pipeline.")
@click.option("--on", "day", metavar="DATE", help="YYYY-MM-DD. Default: today.")
@click.option("--inspector", metavar="NAME", help="Only this user's stretches.")
@reports_with(_due_table)
def due(pipeline: str | None, day: str | None, inspector: str | None) -> Iterator[dict[str, Any]]:
    """List the points that are due for a visit, worst first."""
    from geohazard.features.register.services.lists.due import due_points
    from geohazard.features.register.services.lists.point_filter_parser import select_points

    caller = local_caller()
    asked = {"pipeline": [pipeline], "due": [day], "inspector": [inspector]}
    return due_points(caller, select_points(caller, asked))
