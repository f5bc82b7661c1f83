"""How a command reaches the store and the features."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import click

from geohazard.feature import Features
from geohazard.settings import Settings

if TYPE_CHECKING:
    from geohazard.core.caller import Caller
    from geohazard.store.database import Store


class Program(NamedTuple):
    features: Features
    open_store: Callable[[Settings], "Store"]


def current_program() -> Program:
    program: Program = click.get_current_context().obj
    return program


def local_caller() -> "Caller":
    """Opens the store that the environment names, until the command ends."""
    from geohazard.core.caller import Caller

    store = current_program().open_store(Settings.from_environment())
    click.get_current_context().call_on_close(store.close)
    return Caller.at_command_line(store)
