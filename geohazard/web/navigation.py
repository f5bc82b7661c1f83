"""The navigation bar: a role's own work, then the same menus for everyone. Features declare the entries."""

from dataclasses import dataclass

from geohazard.common.roles import Role
from geohazard.core.caller import Caller
from geohazard.feature import Features, Menu, MenuEntry
from geohazard.refusal import Message, msg


@dataclass(frozen=True)
class Group:
    label: Message
    entries: tuple[MenuEntry, ...]

    def holds(self, path: str) -> bool:
        return any(entry.holds(path) for entry in self.entries)


_GROUPS: dict[Menu, Message] = {
    "inspections": msg("Inspections"),
    "planning": msg("Planning"),
    "studies": msg("Studies"),
    "register": msg("Register"),
    "rules": msg("Rules"),
}

_OWN_WORK: dict[Role, tuple[str, ...]] = {
    "viewer": ("/", "/ranking", "/overview"),
    "inspector": ("/field/", "/due", "/events"),
    "planner": ("/review", "/work", "/plans"),
    "admin": ("/users", "/status", "/review"),  # on a small site, the administrator is the planner too
}


def entries_of(features: Features) -> list[MenuEntry]:
    return sorted(features.listed(lambda feature: feature.menu), key=lambda entry: entry.order)


def own_work(caller: Caller) -> list[MenuEntry]:
    by_path = {entry.path: entry for entry in entries_of(caller.store.features)}
    return [by_path[path] for path in _OWN_WORK[caller.role]]


def is_own_work(caller: Caller, path: str) -> bool:
    return any(entry.holds(path) for entry in own_work(caller))


def after_own_work(caller: Caller) -> list[MenuEntry | Group]:
    """A group keeps all its entries, so that the way to a page is the same for every role."""
    groups = [Group(label, open_to(caller, menu)) for menu, label in _GROUPS.items()]
    singles = [entry for entry in open_to(caller, "top") if entry.path not in _OWN_WORK[caller.role]]
    return [*singles, *(group for group in groups if group.entries)]


def open_to(caller: Caller, menu: Menu) -> tuple[MenuEntry, ...]:
    entries = entries_of(caller.store.features)
    return tuple(entry for entry in entries if entry.menu == menu and caller.can(entry.role))
