"""Which role each step of work needs."""

from collections.abc import Mapping
from typing import cast

from sqlalchemy import Connection

from geohazard.common.roles import ROLES, Role
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice
from geohazard.features.remediation.model.work import STARTING_ROLES
from geohazard.store import site_values
from geohazard.store.dialects import lock

_KEY = "work_roles"
CHOICES = ROLES[1:]  # a viewer changes nothing


def in_force(connection: Connection) -> dict[str, Role]:
    return cast(dict[str, Role], STARTING_ROLES | (site_values.get(connection, _KEY) or {}))


def require(caller: Caller, connection: Connection, step: str) -> None:
    caller.require(in_force(connection)[step])


def allowed(caller: Caller, connection: Connection) -> set[str]:
    return {step for step, role in in_force(connection).items() if caller.can(role)}


def show_roles(caller: Caller) -> dict[str, Role]:
    caller.require("viewer")
    with caller.store.read() as connection:
        return in_force(connection)


def set_roles(caller: Caller, lowest_roles: Mapping[str, str]) -> None:
    """Steps that are not named keep their role."""
    caller.require("admin")
    for step, role in lowest_roles.items():
        check_choice("step", step, STARTING_ROLES)
        check_choice(step, role, CHOICES)
    with caller.store.write() as connection:
        lock(connection, _KEY)
        before = in_force(connection)
        after = {**before, **lowest_roles}
        if after != before:
            site_values.put(connection, _KEY, after)
            caller.audit(connection, "edit", "work_roles", None, before=before, after=after)
