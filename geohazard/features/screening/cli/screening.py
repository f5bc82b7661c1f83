"""`geohazard terrain screen`, `learn`, `change` and `export`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import crs_option
from geohazard.core.command_line.output import reports, reports_with
from geohazard.core.command_line.progress import progress_bar
from geohazard.features.terrain.cli.terrain import named_pipeline

if TYPE_CHECKING:
    from geohazard.core.caller import Caller

_LAYERS = ("slope", "aspect", "hillshade", "catchment", "susceptibility", "change")


def _opened(name: str) -> tuple["Caller", int]:
    from geohazard.features.pipelines.services import pipelines

    caller = local_caller()
    with caller.store.read() as connection:
        return caller, pipelines.named(caller, connection, name).id


def _finding_lines(rows: Iterable[dict[str, Any]]) -> Iterator[str]:
    line = "{score:.2f}  {from_km:9.3f} {to_km:9.3f}  {process:<11}  {code:<12}  {reason}"
    return (line.format(code=row["point"] or "-", **row) for row in rows)


@click.command()
@named_pipeline
@click.option("--reach-deg", type=float, help="The rockfall reach angle. Default: as last set, or else 32.")
@click.option("--dismissed", is_flag=True, help="List dismissed stretches too.")
@reports_with(_finding_lines)
def screen(pipeline: str, reach_deg: float | None, dismissed: bool) -> list[dict[str, Any]]:
    """List slopes, cliffs, debris-flow basins and stream crossings along the route, worst first."""
    from geohazard.features.screening.services import findings, screening

    caller, pipeline_id = _opened(pipeline)
    with progress_bar("Screening") as on_progress:
        screening.screen(caller, on_progress, pipeline_id, reach_deg)
    listed = (
        each.as_json() for each in findings.list_findings(caller, pipeline_id) if not each.row.earlier_id
    )
    return [each for each in listed if dismissed or not each["dismissed"]]


@click.command()
@click.argument("file", required=False, type=click.Path(path_type=Path, readable=False))
@named_pipeline
@crs_option
@reports
def learn(file: Path | None, pipeline: str, crs: str | None) -> dict[str, Any]:
    """Fit susceptibility to the slides in a file, or else in the register, and test it on unseen ground."""
    from geohazard.features.screening.files.inventory import read_inventory
    from geohazard.features.screening.services import learning

    caller, pipeline_id = _opened(pipeline)
    places, warnings = read_inventory(file, crs) if file else (None, [])
    with progress_bar("Learning") as on_progress:
        result = learning.learn(caller, on_progress, pipeline_id, places)
    return result | {"warnings": warnings + result["warnings"]}


def _change_lines(result: dict[str, Any]) -> Iterator[str]:
    yield from (f"{key}: {value}" for key, value in result.items() if key not in ("areas", "warnings"))
    line = "{volume_m3:>+14,.0f} m³  at {lon:.6f}, {lat:.6f}  km {chainage_km}, {offset_m} m from the pipe"
    yield from (line.format(**area) for area in result["areas"])


@click.command()
@named_pipeline
@click.option("--no-align", is_flag=True, help="Trust the surveys' own positions and datum.")
@reports_with(_change_lines)
def change(pipeline: str, no_align: bool) -> dict[str, Any]:
    """List the areas that rose or sank between the two newest surveys, largest first."""
    from geohazard.features.screening.services.change import compare

    caller, pipeline_id = _opened(pipeline)
    with progress_bar("Comparing") as on_progress:
        return compare(caller, on_progress, pipeline_id, not no_align)


@click.command()
@click.argument("layer", type=click.Choice(_LAYERS))
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@named_pipeline
@reports
def export(layer: str, file: Path, pipeline: str) -> dict[str, Any]:
    """Write a layer as a GeoTIFF, on the newest survey's own grid.

    For change, that survey is first compared with an earlier one, unless it has been.
    """
    from geohazard.features.terrain.services.ground import open_ground
    from geohazard.features.terrain.services.layer_export import export_layer

    caller, pipeline_id = _opened(pipeline)
    if layer == "change" and layer not in open_ground(caller, pipeline_id).newest().row.files:
        from geohazard.features.screening.services.change import compare

        with progress_bar("Comparing") as on_progress:
            compare(caller, on_progress, pipeline_id)
    with open_ground(caller, pipeline_id) as ground:
        return export_layer(ground, layer, file)
