"""`geohazard import segments`."""

from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import file_argument, pipeline_option, reads_rows


@click.command()
@file_argument
@pipeline_option
@reads_rows
def segments(file: Path, **request: Any) -> dict[str, Any]:
    """Add and update segments: code, from, to, and any attributes."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.studies.services.segment_import import import_segments

    return import_segments(local_caller(), RowImport(file, **request)).as_json()
