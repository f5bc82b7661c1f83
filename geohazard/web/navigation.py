"""The navigation bar, in the order of the work and the same for every role. Features declare the entries."""

from collections.abc import Mapping
from dataclasses import dataclass

from geohazard.core.caller import Caller
from geohazard.feature import Menu, MenuEntry
from geohazard.refusal import Message, msg


@dataclass(frozen=True)
class Group:
    label: Message
    entries: tuple[MenuEntry, ...]

    def holds(self, path: str) -> bool:
        return any(entry.holds(path) for entry in self.entries)

    def total_of(self, counts_by_path: Mapping[str, int]) -> int:
        return sum(counts_by_path.get(entry.path, 0) for entry in self.entries)


_IN_THE_BAR: dict[Menu, Message] = {
    "register": msg("Register"),
    "inspections": msg("Field work"),
    "monitoring": msg("Monitoring"),
    "planning": msg("Planning"),
    "reports": msg("Reports"),
}
_ONE_LEVEL_DOWN: dict[Menu, Message] = {"studies": msg("Studies"), "rules": msg("Rules")}


def groups_in_the_bar(caller: Caller) -> list[Group]:
    return _groups(caller, _IN_THE_BAR)


def groups_one_level_down(caller: Caller) -> list[Group]:
    return _groups(caller, _ONE_LEVEL_DOWN)


def counted(caller: Caller) -> list[MenuEntry]:
    """The entries whose badge tells this caller of work that waits."""
    return [entry for entry in _entries(caller) if entry.badge and caller.can(entry.badge.role)]


def open_to(caller: Caller, menu: Menu) -> tuple[MenuEntry, ...]:
    return tuple(entry for entry in _entries(caller) if entry.menu == menu)


def _groups(caller: Caller, labels: dict[Menu, Message]) -> list[Group]:
    groups = (Group(label, open_to(caller, menu)) for menu, label in labels.items())
    return [group for group in groups if group.entries]


def _entries(caller: Caller) -> list[MenuEntry]:
    entries = caller.store.features.listed(lambda feature: feature.menu)
    return sorted((entry for entry in entries if caller.can(entry.role)), key=lambda entry: entry.order)
