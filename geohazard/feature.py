"""What a feature declares, and the features of a running program taken together.

Code is named by a reference, "FEATURE.module:name", and imported when it is first needed, so that `--help`
stays quick.
"""

import functools
import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

from geohazard.common.roles import Role
from geohazard.extension_points import Hook, Slot
from geohazard.refusal import Message

Menu = Literal[
    "top", "register", "inspections", "monitoring", "planning", "reports", "studies", "rules", "account"
]

_Value = TypeVar("_Value")


@functools.cache
def load(reference: str) -> Any:
    """A reference without a colon names the module itself."""
    module_name, _, name = reference.partition(":")
    module = importlib.import_module(f"geohazard.features.{module_name}")
    return getattr(module, name) if name else module


class Badge(NamedTuple):
    meaning: Message
    counter: str  # counter(caller). Every page asks, so it must not grow with the register
    role: Role = "planner"  # the lowest whose work it is


class MenuEntry(NamedTuple):
    menu: Menu
    order: int
    label: Message
    path: str
    role: Role = "viewer"
    badge: Badge | None = None

    def holds(self, path: str) -> bool:
        return path == self.path or path.startswith(f"{self.path}/")


class Panel(NamedTuple):
    """A section that a feature adds to another's page."""

    slot: Slot
    template: str
    load: str | None = None  # load(caller, connection, subject): the template's values, or None for no panel
    order: int = 50
    styles: tuple[str, ...] = ()


class Job(NamedTuple):
    """Long work. Stores and backups hold `name`, so it never changes once released.

    A job whose worker is silent for 20 s is run again, three times at most.
    """

    name: str
    run: str  # run(caller, on_progress, **arguments), which must be safe to repeat
    # may_see(caller, connection, **arguments): whether a planner who sees only some pipelines may follow it
    may_see: str | None = None


class Chore(NamedTuple):
    """Work that recurs. Several workers may run one chore at the same moment."""

    pause_s: float
    run: str  # run(store)


@dataclass(frozen=True)
class Feature:
    tables: tuple[str, ...] = ()  # modules that define tables
    # Each "table.column" that refers to a point, and whether a merge hands its rows to the survivor.
    point_columns: Mapping[str, bool] = field(default_factory=dict)
    # Each "table.column" that names a stored file, which a backup must take.
    blob_columns: tuple[str, ...] = ()
    blueprints: tuple[str, ...] = ()  # modules with a `blueprint`
    # By the words after `geohazard`, as in "import rain".
    commands: Mapping[str, str] = field(default_factory=dict)
    menu: tuple[MenuEntry, ...] = ()
    panels: tuple[Panel, ...] = ()
    # What every page has in `g.frame`, each by a function load(caller, connection).
    frame_values: Mapping[str, str] = field(default_factory=dict)
    jobs: tuple[Job, ...] = ()
    chores: tuple[Chore, ...] = ()
    # Each `RowImporter`, by the first part of its page's address.
    importers: Mapping[str, str] = field(default_factory=dict)
    score_followers: tuple[str, ...] = ()  # each a `ScoreFollower`
    analysis_types: tuple[str, ...] = ()  # each an `AnalysisType`, which gets a form, a drawing and a record
    audit_labels: str | None = None  # its `AuditLabels`
    notice_topics: Mapping[str, Message] = field(default_factory=dict)
    hooks: Mapping[Hook, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Features:
    """Lowest first. What they declare is used in that order."""

    members: tuple[Feature, ...] = ()

    def listed(self, part: Callable[[Feature], Iterable[_Value]]) -> Iterator[_Value]:
        return (each for feature in self.members for each in part(feature))

    def merged(self, part: Callable[[Feature], Mapping[str, _Value]]) -> dict[str, _Value]:
        return dict(self.listed(lambda feature: part(feature).items()))

    def loaded(self, part: Callable[[Feature], Iterable[str]]) -> list[Any]:
        return list(map(load, self.listed(part)))

    def hooked(self, name: Hook) -> list[Any]:
        return [load(feature.hooks[name]) for feature in self.members if name in feature.hooks]
