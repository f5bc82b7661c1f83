"""`geohazard rank`."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports_with

_LINE = "{:>6}  {:<16} {:>7} {:>6} {:>9}  {:<17} {:<10}  {}"


def point_table(points: Iterable[dict[str, Any]]) -> Iterator[str]:
    def figure(value: float | None, decimals: int) -> str:
        return "-" if value is None else f"{value:.{decimals}f}"

    yield _LINE.format("#", "grade", "P_R", "E", "km", "kind", "due", "point")
    place, any_provisional, any_unassessed = 0, False, False
    for place, point in enumerate(points, 1):
        any_provisional |= point["provisional"]
        any_unassessed |= point["grade"] == "unassessed"
        yield _LINE.format(
            place,
            point["grade"] + ("*" if point["provisional"] else ""),
            figure(point["p_r"], 4),
            figure(point["e"], 1),
            figure(point["chainage_km"], 3),
            point["kind"],
            point["next_due"] if point["status"] == "active" else "-",
            f"{point['pipeline']} / {point['code']}  {point['name'] or ''}".rstrip(),
        )
        for floor in point["raised_by"]:
            yield f"{'':7}at least {floor['grade']}: {floor['reason']}"
        if lowering := point["lowered_by"]:
            yield f"{'':7}lowered from {point['matrix_grade']}: {lowering['reason']}"
    if any_provisional:
        yield "* Provisional: what is not known is taken at its cautious end."
    if any_unassessed:
        yield "Unassessed: no answers or scores yet. Inspect the point, or import its answers or scores."
    if not place:
        yield "No points to list."


@click.command()
@click.option("--pipeline", metavar="NAME", help="Only this pipeline.")
@click.option("--top", type=click.IntRange(min=0, max=2**31), metavar="N", help="Only the worst N.")
@click.option("--as-of", metavar="DATE", help="As it stood on this day, by the dates of the inspections.")
@click.option("--known-on", metavar="DATE", help="Only from what had arrived by this day, under its rules.")
@reports_with(point_table)
def rank(
    pipeline: str | None, top: int | None, as_of: str | None, known_on: str | None
) -> Iterator[dict[str, Any]]:
    """List the points, worst first."""
    from geohazard.features.register.services.lists.point_filter_parser import select_points
    from geohazard.features.register.services.lists.ranking import rank_all

    caller = local_caller()
    asked = {"pipeline": [pipeline], "as_of": [as_of], "known_on": [known_on]}
    points = rank_all(caller, select_points(caller, asked))
    return (point.as_json() for point in islice(points, top))
