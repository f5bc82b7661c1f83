"""Who is asking, and of which store. Every service takes a caller first."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from geohazard.common.roles import ROLES, Role
from geohazard.refusal import Forbidden, msg
from geohazard.store import audit, pipeline_limits
from geohazard.store.database import Store

COMMAND_LINE = "(command line)"
FIRST_USE = "(first use)"  # the author of the starting rules and measures
MONITORING = "(monitoring)"  # raises alarms, and calls their points out
SYNTHETIC = "(synthetic)"  # the demo's author


@dataclass(frozen=True)
class Caller:
    store: Store
    name: str
    role: Role
    user_id: int | None = None
    only_reads: bool = False  # by a read-only token

    @classmethod
    def at_command_line(cls, store: Store) -> "Caller":
        """Whoever can run commands can read the store itself, and so counts as an administrator."""
        return cls(store, COMMAND_LINE, "admin")

    def can(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def require(self, role: Role) -> None:
        if not self.can(role):
            raise Forbidden(msg("your role does not allow this; it needs %(role)s or above", role=role))

    def pipeline_limit(self, connection: Connection) -> set[int] | None:
        """The only pipelines that the caller sees, or None for all. Read anew, so a change holds at once."""
        return None if self.user_id is None else pipeline_limits.in_force(connection, self.user_id)

    def can_change_shared(self) -> bool:
        """Whether a page should offer changes to what all pipelines share."""
        return self.can("planner") and not self.is_limited()

    def is_limited(self) -> bool:
        with self.store.read() as connection:
            return self.pipeline_limit(connection) is not None

    def require_every_pipeline(self, connection: Connection) -> None:
        """For a change to what all pipelines share."""
        if self.pipeline_limit(connection) is not None:
            raise Forbidden(msg("this affects every pipeline, and your account is limited to some of them"))

    def audit(
        self, connection: Connection, action: str, subject: str, subject_id: int | None, /, **details: Any
    ) -> None:
        """Record a change in the transaction that makes it."""
        audit.record(connection, self.name, action, subject, {subject_id: details})
