"""`geohazard backup` and `geohazard restore`."""

from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import current_program
from geohazard.core.command_line.output import reports
from geohazard.core.command_line.progress import progress_bar
from geohazard.settings import Settings


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Take the place of an earlier backup of this name.")
@click.option(
    "--skip-missing-files", is_flag=True, help="Go on without attachments that are lost or damaged."
)
@click.option(
    "--skip-damaged", is_flag=True, help="Go on past damaged cells of the store, and leave them blank."
)
@reports
def backup(file: Path, replace: bool, skip_missing_files: bool, skip_damaged: bool) -> dict[str, Any]:
    """Write the store and its attachments to one file.

    Others may go on working meanwhile.
    """
    from geohazard.features.admin.services.backup import back_up

    with progress_bar("Backing up") as on_progress:
        return back_up(
            Settings.from_environment(),
            current_program().features,
            file,
            on_progress,
            replace=replace,
            skip_missing=skip_missing_files,
            skip_damaged=skip_damaged,
        )


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@reports
def restore(file: Path) -> dict[str, Any]:
    """Fill an empty store from a backup.

    A backup of either sort of store restores into either.
    """
    from geohazard.features.admin.services.restore import restore_backup

    with progress_bar("Restoring") as on_progress:
        return restore_backup(Settings.from_environment(), file, on_progress)
