"""The options and the summary that the `geohazard import` commands share."""

import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.output import reports_with
from geohazard.refusal import Problem

# Not `exists=True`: a missing file is a refusal, with its JSON document, and no misuse.
file_argument = click.argument("file", type=click.Path(path_type=Path, readable=False))
pipeline_option = click.option(
    "--pipeline", required=True, metavar="NAME", help="It is created if there is none of this name."
)
crs_option = click.option("--crs", help="The file's coordinate system: anything PROJ knows, gcj02 or bd09.")


def pairs(_context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> list[tuple[str, str]]:
    parts = [value.partition("=") for value in values]
    if not all(left and sign for left, sign, _ in parts):
        raise click.BadParameter(f"write it as {option.metavar}")
    return [(left.strip(), right) for left, _, right in parts]


def reads_rows(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options of every import of rows. The command gets those about reading as one `options`."""

    @crs_option
    @click.option(
        "--column", multiple=True, metavar="FIELD=HEADER", callback=pairs, help="Name a field's column."
    )
    @click.option(
        "--where",
        multiple=True,
        metavar="HEADER=TEXT",
        callback=pairs,
        help="Keep rows whose cell holds the text.",
    )
    @click.option("--encoding", help="The encoding of a text file that does not show it.")
    @click.option("--sheet", metavar="NAME", help="A workbook's sheet (name or number), or a GIS layer.")
    @click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="The order in dates such as 01/02/2026.")
    @click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The mark in numbers such as 1,234."
    )
    @click.option("--all-sheets", is_flag=True, help="Read every sheet of a workbook that holds such rows.")
    @click.option(
        "--order", type=click.Choice(["lat-lon", "lon-lat"]), help="The order of two coordinates in one cell."
    )
    @click.option("--dry-run", is_flag=True, help="Report what would happen, and store nothing.")
    @click.option("--skip-bad-rows", is_flag=True, help="Store the good rows, and list the others.")
    @reports_with(summary_lines)
    @functools.wraps(command)
    def run(column: list[tuple[str, str]], **given: Any) -> Any:
        from geohazard.files.options import ReadOptions

        reading = {
            name: given.pop(name)
            for name in ("crs", "where", "encoding", "sheet", "dates", "decimal", "order", "all_sheets")
        }
        options = ReadOptions(kind=given.pop("kind", None), columns=dict(column), **reading)
        return command(options=options, **given) | {"dry_run": given["dry_run"]}

    return run


def summary_lines(
    summary: dict[str, Any], names: tuple[str, ...] = ("added", "updated", "unchanged", "outside", "rejected")
) -> Iterator[str]:
    counts = (f"{summary[name]} {name}" for name in names)
    yield ("Dry run, nothing stored: " if summary["dry_run"] else "") + ", ".join(counts)
    for problem in summary["problems"]:
        yield f"  {Problem(**problem).describe()}"
