"""The `geohazard` command, which gathers the features' commands."""

import atexit
import gc
from collections.abc import Mapping
from typing import Any

import click

from geohazard.app.features import FEATURES
from geohazard.cli.serve import serve
from geohazard.cli.worker import worker
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.core.command_line.access import Program
from geohazard.feature import load


class _Commands(click.Group):
    """Imports a feature's command only when it is run or listed."""

    def __init__(self, *arguments: Any, references: Mapping[str, str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._references = references

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*self.commands, *self._references})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        reference = self._references.get(cmd_name)
        return load(reference) if reference else self.commands.get(cmd_name)


def _commands_of(group: str) -> dict[str, str]:
    declared = FEATURES.merged(lambda feature: feature.commands)
    split = ((words.rpartition(" "), reference) for words, reference in declared.items())
    return {name: reference for (parent, _, name), reference in split if parent == group}


def _open_store(settings: Any) -> Any:
    from geohazard.app.bootstrap import open_store

    return open_store(settings)


@click.group(
    cls=_Commands,
    references=_commands_of(""),
    commands=[serve, worker],
    context_settings={"help_option_names": ["-h", "--help"], "obj": Program(FEATURES, _open_store)},
)
@click.version_option(package_name="geohazard")
def main() -> None:
    """Rank a pipeline's landslides, rockfalls and washouts.

    The store is in GEOHAZARD_HOME, or at GEOHAZARD_DATABASE_URL where that is set.
    """


@main.group("import", cls=_Commands, references=_commands_of("import"))
def import_group() -> None:
    """Bring files in. An import is all or nothing, and safe to repeat."""
    # A small import is mostly the loading of libraries, which leaves nothing to collect, then or at the end.
    click.get_current_context().with_resource(collecting_seldom())
    atexit.register(gc.freeze)


@main.group("terrain", cls=_Commands, references=_commands_of("terrain"))
def terrain_group() -> None:
    """Measure, screen and compare the ground, once `import terrain` has brought a survey in."""
