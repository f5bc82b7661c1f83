"""`geohazard demo`."""

from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports
from geohazard.core.command_line.progress import progress_bar


@click.command()
@click.option("--points", type=click.IntRange(1, 10_000_000), help="How many points.  [default: 3300]")
@click.option("--seed", type=int, help="The same seed gives the same points.")
@reports
def demo(**given: int | None) -> dict[str, Any]:
    """Fill an empty store with a synthetic pipeline."""
    from geohazard.features.demo.services import fill_demo

    options = {name: value for name, value in given.items() if value is not None}
    with progress_bar("Making the demo") as on_progress:
        return fill_demo(local_caller(), on_progress=on_progress, **options)
