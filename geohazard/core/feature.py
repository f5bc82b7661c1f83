"""What a feature declares, and the list of features that a store runs with.

Code is named by a string, "module:name", and imported when it is first needed, so that `--help` stays quick.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Panel:
    """A section that a feature adds to another's page."""

    slot: str
    template: str
    load: str | None = None  # load(caller, connection, subject): the template's values, or None for no panel
    order: int = 50
    styles: tuple[str, ...] = ()
