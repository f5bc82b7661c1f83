"""`geohazard stationing`."""

from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports


@click.command()
@click.option("--pipeline", required=True, metavar="NAME", help="It must exist.")
@click.option(
    "--units", type=click.Choice(["km", "ft", "mi"]), help="Kilometres, stations in feet, or miles."
)
@click.option("--equation", multiple=True, metavar="BACK=AHEAD", help="Add an equation. May be repeated.")
@click.option("--clear", is_flag=True, help="Remove the equations that it has.")
@reports
def stationing(pipeline: str, units: Any, equation: tuple[str, ...], clear: bool) -> dict[str, Any]:
    """Show or set a pipeline's units and station equations."""
    from geohazard.features.pipelines.services import pipelines
    from geohazard.features.pipelines.services.stationing import equation_texts, set_stationing

    caller = local_caller()
    with caller.store.read() as connection:
        row = pipelines.named(caller, connection, pipeline)
    warnings = []
    if units or equation or clear:
        texts = [*([] if clear else equation_texts(row.stationing)), *equation]
        warnings = set_stationing(caller, row.id, row.version, units or row.stationing.units, texts)
    now = pipelines.show_line(caller, row.id).pipeline.stationing
    return {"pipeline": row.name, "units": now.units, "equations": equation_texts(now), "warnings": warnings}
