"""`geohazard export`."""

from pathlib import Path
from typing import Any, Literal

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports
from geohazard.core.command_line.progress import progress_bar


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--pipeline", metavar="NAME", multiple=True, help="Only this pipeline. May be repeated.")
@click.option("--kind", metavar="KIND", multiple=True, help="Only this kind. May be repeated.")
@click.option("--grade", metavar="GRADE", multiple=True, help="Only this grade. May be repeated.")
@click.option("--search", "q", metavar="TEXT", multiple=True, help="Only codes or names that hold the text.")
@click.option("--from", metavar="CHAINAGE", multiple=True, help="Only from this chainage on.")
@click.option("--to", metavar="CHAINAGE", multiple=True, help="Only up to this chainage.")
@click.option("--bbox", metavar="W,S,E,N", multiple=True, help="Only within this box, in degrees.")
@click.option("--due", metavar="DATE", multiple=True, help="Only points that are due by this day.")
@click.option("--probability", metavar="CLASS", multiple=True, help="Only this class of probability.")
@click.option("--consequence", metavar="CLASS", multiple=True, help="Only this class of consequence.")
@click.option("--provisional", is_flag=True, help="Only provisional grades.")
@click.option("--pending", is_flag=True, help="Only points with an inspection that waits for review.")
@click.option("--lang", type=click.Choice(["en", "zh"]), default="en", help="Language of KML, GPX and HTML.")
@click.option("--labels", is_flag=True, help="With --lang zh, word a CSV or XLSX in Chinese too.")
@reports
def export(
    file: Path,
    lang: Literal["en", "zh"],
    labels: bool,
    provisional: bool,
    pending: bool,
    **filters: tuple[str, ...],
) -> dict[str, Any]:
    """Write the points to a file, worst first.

    FILE ends in .csv, .xlsx, .geojson, .gpkg, .kml, .gpx or .html.
    """
    from geohazard.features.exchange.pages.export_formats import writer_for
    from geohazard.features.exchange.services.export import export_points
    from geohazard.features.register.services.lists.point_filter_parser import select_points

    # Scripts read these two by their first row, whatever the language.
    is_table = file.suffix.lower() in (".csv", ".xlsx")
    write = writer_for(file.suffix, "en" if is_table and not labels else lang)
    caller = local_caller()
    flags = {"provisional": (str(int(provisional)),), "pending": (str(int(pending)),)}
    with progress_bar("Exporting") as on_progress:
        written = export_points(caller, select_points(caller, filters | flags), file, write, on_progress)
    warnings = [] if written.count else ["no point matches, so the file holds none"]
    return {"file": str(file), "points": written.count, "warnings": warnings}
