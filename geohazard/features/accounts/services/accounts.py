"""Adding and changing users. A user is disabled, never deleted, so that the history keeps its authors."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import cast

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.roles import ROLES, Role
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import credentials, throttle
from geohazard.features.accounts.store import factors, users
from geohazard.features.accounts.store.users import UserRow
from geohazard.refusal import Conflict, NotFound, Problem, Refusal, msg
from geohazard.store import site_values

SETUP_KEY = "setup_links_sha256"
NOT_YOUR_PASSWORD = msg("this is not your current password")


@dataclass(frozen=True)
class User:
    id: int
    name: str
    role: Role
    disabled: bool
    has_password: bool
    created_at: datetime
    version: int
    uses_single_sign_on: bool = False  # known only in the list of users

    @classmethod
    def of(cls, row: UserRow) -> "User":
        disabled, has_password = row.disabled_at is not None, row.password_hash is not None
        return cls(
            row.id, row.name, cast(Role, row.role), disabled, has_password, row.created_at, row.version
        )


def list_users(caller: Caller) -> list[User]:
    caller.require("admin")
    with caller.store.read() as connection:
        linked = factors.linked_user_ids(connection)
        return [
            replace(User.of(row), uses_single_sign_on=row.id in linked) for row in users.everyone(connection)
        ]


def get_user(caller: Caller, user_id: int) -> User:
    caller.require("admin")
    with caller.store.read() as connection:
        return User.of(stored_user(connection, user_id))


def user_named(caller: Caller, name: str) -> User:
    caller.require("admin")
    with caller.store.read() as connection:
        row = row_named(connection, name)
    if row is None:
        raise NotFound(msg("there is no user named %(name)s", name=name))
    return User.of(row)


def add_user(caller: Caller, name: str, role: str, password: str | None = None) -> User:
    """Without a password the user cannot sign in, and serves to hold a program's tokens."""
    caller.require("admin")
    password_hash = checked_new_user(name, role, password)
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        return User.of(insert_user(caller, connection, name, role, password_hash))


def change_user(caller: Caller, user_id: int, *, role: str, disabled: bool, version: int) -> User:
    caller.require("admin")
    if problems := _role_problems(role):
        raise Refusal.of(problems)
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        before = stored_user(connection, user_id)
        if before.version != version:
            raise Conflict(msg("someone else changed this user first; reload the page"))
        had_admin = users.an_admin_can_sign_in(connection)
        after = users.change(
            connection,
            user_id,
            role=role,
            disabled_at=(before.disabled_at or clock.now()) if disabled else None,
            # Enabling the user again must not revive the sign-ins that this ends.
            session_key=credentials.new_secret() if disabled else before.session_key,
        )
        if had_admin and not users.an_admin_can_sign_in(connection):
            raise Conflict(msg("%(name)s is the last administrator; appoint another first", name=before.name))
        _end_setup_if_done(connection)
        was = {"role": before.role, "disabled": before.disabled_at is not None}
        caller.audit(connection, "change", "user", user_id, before=was, role=role, disabled=disabled)
        if disabled:
            revoke_tokens(caller, connection, after)
    return User.of(after)


def set_password(caller: Caller, user_id: int, password: str) -> None:
    """Ends the user's sign-ins, and any wait after wrong passwords. Their tokens go on working."""
    caller.require("admin")
    password_hash = checked_hash(password)
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        user = store_password(caller, connection, stored_user(connection, user_id), password_hash)
    throttle.lift(caller.store, user.name)


def stored_user(connection: Connection, user_id: int) -> UserRow:
    row = users.by_id(connection, user_id)
    if row is None:
        raise NotFound(msg("there is no such user"))
    return row


def with_current_password(caller: Caller, user_id: int, password: str, address: str | None) -> UserRow:
    """The attempt counts as wrong until the caller lifts it."""
    with caller.store.read() as connection:
        user = stored_user(connection, user_id)
    throttle.count_attempt(caller.store, user.name, address)
    if not credentials.password_matches(user.password_hash, password):
        raise Refusal.at("current_password", NOT_YOUR_PASSWORD)
    return user


def row_named(connection: Connection, name: str) -> UserRow | None:
    # PostgreSQL would fail on a NUL, which no stored name holds.
    key = credentials.name_key(name)
    return users.by_name_key(connection, key) if key.isprintable() else None


def checked_hash(password: str) -> str:
    """Hashing is slow on purpose: do it before the transaction."""
    if problems := credentials.password_problems(password):
        raise Refusal.of(problems)
    return credentials.hash_password(password)


def checked_new_user(name: str, role: str, password: str | None) -> str | None:
    """Refuses with every problem at once, or returns the password's hash."""
    problems = credentials.name_problems(credentials.tidy(name), "username") + _role_problems(role)
    if credentials.name_key(name).startswith("("):  # the audit trail's own actors are in brackets
        problems.append(Problem(msg("a name cannot begin with a bracket"), column="username"))
    if password is not None:
        problems += credentials.password_problems(password)
    if problems:
        raise Refusal.of(problems)
    return None if password is None else credentials.hash_password(password)


def insert_user(
    caller: Caller, connection: Connection, name: str, role: str, password_hash: str | None
) -> UserRow:
    if taken := row_named(connection, name):
        raise Conflict.at("username", msg("there is already a user named %(name)s", name=taken.name))
    row = users.add(
        connection,
        name=credentials.tidy(name),
        name_key=credentials.name_key(name),
        role=role,
        password_hash=password_hash,
        session_key=credentials.new_secret(),
        created_at=clock.now(),
    )
    _end_setup_if_done(connection)
    caller.audit(connection, "add", "user", row.id, name=row.name, role=role)
    return row


def store_password(caller: Caller, connection: Connection, user: UserRow, password_hash: str) -> UserRow:
    if factors.has_identity(connection, user.id):  # a password would outlast their leaving the company
        raise Refusal(msg("%(name)s uses single sign-on, and has no password here", name=user.name))
    row = users.change(connection, user.id, password_hash=password_hash, session_key=credentials.new_secret())
    _end_setup_if_done(connection)
    caller.audit(connection, "set_password", "user", user.id)
    return row


def revoke(caller: Caller, connection: Connection, token: users.TokenRow) -> None:
    if token.revoked_at is None:
        users.revoke_token(connection, token.id, clock.now())
        caller.audit(connection, "revoke", "token", token.id, owner=token.user_name, label=token.label)


def revoke_tokens(caller: Caller, connection: Connection, user: UserRow) -> None:
    """Or enabling the user again would revive a token that had leaked."""
    for token in users.tokens_of(connection, user.id):
        revoke(caller, connection, token)


def _end_setup_if_done(connection: Connection) -> None:
    if users.an_admin_can_sign_in(connection):
        site_values.remove(connection, SETUP_KEY)


def _role_problems(role: str) -> list[Problem]:
    if role in ROLES:
        return []
    return [Problem(msg("the role must be one of %(roles)s", roles=", ".join(ROLES)), column="role")]
