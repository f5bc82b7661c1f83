"""`geohazard catalogue` and `geohazard standard`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports, reports_with
from geohazard.core.command_line.progress import progress_bar
from geohazard.files.replacing import replacing

_FILE = click.Path(dir_okay=False, path_type=Path)


def _import_lines(report: dict[str, Any]) -> Iterator[str]:
    if not report["differences"]:
        yield f"The file is the same as version {report['version']}. Nothing was published."
        return
    yield f"Differences from the {report['name']} in force: {report['differences']}"
    yield f"Points that change grade: {report['changed']} of {report['points']}"
    for move in report["by_grades"]:
        yield f"  {move['before']} -> {move['after']}: {move['points']}"
    yield f"Deadlines for mitigation that end: {report['deadlines_ended']}"
    for each in report["ended"]:
        yield f"  {each['pipeline']} / {each['code']}: {each['mitigate_by']}"
    if report["silenced_flags"]:
        yield f"Red flags that can no longer fire: {', '.join(report['silenced_flags'])}"
    yield f"Points that become provisional: {report['newly_provisional']}"
    yield f"Points with answers that no longer count: {report['losing_answers']}"
    yield (
        f"Published version {report['version']}."
        if report["published"]
        else "Dry run: nothing was published."
    )


def _commands(name: Literal["catalogue", "standard"], summary: str) -> click.Group:
    group = click.Group(name, help=summary)

    @group.command(help=f"Write the {name} in force to FILE, as JSON.")
    @click.argument("file", type=_FILE)
    @reports
    def export(file: Path) -> dict[str, Any]:
        from geohazard.features.rules.services.rules import as_file, current_rules

        current = current_rules(local_caller())
        with replacing(file) as draft:
            draft.write_text(as_file(current.rulebook(name)), encoding="utf-8")
        return {"file": str(file), "version": current.version(name)}

    @group.command(
        "import", help=f"Publish FILE as the next version of the {name}, and score every point again."
    )
    @click.argument("file", type=_FILE)
    @click.option("--dry-run", is_flag=True, help="Say which grades would change, and publish nothing.")
    @click.option("--note", help="Why it changes, for the list of versions.")
    @reports_with(_import_lines)
    def import_file(file: Path, dry_run: bool, note: str | None) -> dict[str, Any]:
        from geohazard.features.rule_changes.services.rule_publishing import import_rulebook, listed_points

        content, caller = file.read_bytes(), local_caller()
        with progress_bar("Scoring") as advance:
            report = import_rulebook(caller, name, content, note=note, dry_run=dry_run, on_progress=advance)
        named = {
            key: [
                {"pipeline": line, "code": point.code, **change}
                for line, point, change in listed_points(caller, report[key])
            ]
            for key in ("listed", "ended")
        }
        return (
            report
            | named
            | {
                "dry_run": dry_run,
                "differences": len(report["differences"]),
            }
        )

    return group


catalogue = _commands("catalogue", "The indexes, states and weights that score each kind.")
standard = _commands("standard", "The limits, the risk matrix, and what each grade calls for.")
