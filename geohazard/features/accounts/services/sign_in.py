"""Signing in, changing one's own password, and the one-time link that creates the first administrator."""

import logging
import socket
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple, cast

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.roles import Role
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, credentials, throttle, totp
from geohazard.features.accounts.store import sign_ins, users
from geohazard.features.accounts.store.users import UserRow
from geohazard.refusal import Forbidden, NotFound, Refusal, msg
from geohazard.settings import Settings
from geohazard.store import site_values
from geohazard.store.database import Store

_SETUP_ACTOR = "(set-up link)"
_SIGN_IN_DAYS = 14.0  # outlasts a field trip

_log = logging.getLogger(__name__)


class SignIn(NamedTuple):
    caller: Caller
    ticket: str  # kept in the signed session cookie; the store holds its hash


def caller_of(store: Store, user: UserRow) -> Caller:
    return Caller(store, user.name, cast(Role, user.role), user.id)


def with_password(store: Store, name: str, password: str, address: str | None, code: str = "") -> SignIn:
    """Writes no audit row, so that people can sign in while a long import holds the embedded store."""
    throttle.count_attempt(store, name, address)
    with store.read() as connection:
        user = accounts.row_named(connection, name)
    matches = credentials.password_matches(user.password_hash if user else None, password)
    # An unknown name is left out, since it may be a password in the wrong field.
    logged = {"fields": {"user": user.name if user else None, "address": address}}
    if user is None or not matches or user.disabled_at:
        _log.warning("sign-in refused", extra=logged)
        raise Refusal(msg("the name or the password is wrong, or the account is disabled"))
    totp.require_code(store, user.id, code)
    throttle.lift(store, name)
    sign_in = begin(store, user)
    _log.info("signed in", extra=logged)
    return sign_in


def resume(store: Store, ticket: str) -> SignIn | None:
    """The role is read anew for every request, so a change takes effect at once."""
    with sign_ins.reading(store) as connection:
        found = sign_ins.by_ticket(connection, credentials.digest(ticket))
    if found is None or abs(clock.now() - found.started_at) > lifetime(store.settings):
        return None
    with store.read() as connection:
        user = users.by_id(connection, found.user_id)
    if user is None or user.disabled_at or credentials.digest(user.session_key) != found.session_key_sha256:
        return None
    return SignIn(caller_of(store, user), ticket)


def sign_out(store: Store, ticket: str) -> None:
    """A copy of the cookie stops working too. The user's other sign-ins go on."""
    with sign_ins.writing(store) as connection:
        sign_ins.remove(connection, credentials.digest(ticket))


def change_own_password(caller: Caller, current: str, new: str, address: str | None) -> SignIn:
    """Ends all of the caller's sign-ins, and returns one to go on with."""
    if caller.user_id is None:
        raise Forbidden(msg("there is no such user"))
    checked = accounts.with_current_password(caller, caller.user_id, current, address)
    throttle.lift(caller.store, checked.name)
    password_hash = accounts.checked_hash(new)
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        if accounts.stored_user(connection, checked.id).password_hash != checked.password_hash:
            raise Refusal.at("current_password", accounts.NOT_YOUR_PASSWORD)  # another was set meanwhile
        changed = accounts.store_password(caller, connection, checked, password_hash)
    return begin(caller.store, changed)


def has_password(store: Store, user_id: int) -> bool:
    with store.read() as connection:
        return accounts.stored_user(connection, user_id).password_hash is not None


def awaits_setup(store: Store) -> bool:
    with store.read() as connection:
        return not users.an_admin_can_sign_in(connection)


def issue_setup_secret(caller: Caller) -> str | None:
    """The secret of a new set-up link, which replaces this server's last. None if it is not needed."""
    caller.require("admin")
    if not awaits_setup(caller.store):
        return None
    secret = credentials.new_secret()
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        # A link for each server, so that of several that start together none prints a dead one.
        server = f"{socket.gethostname()} {caller.store.settings.home}"
        links = site_values.get(connection, accounts.SETUP_KEY) or {}
        site_values.put(connection, accounts.SETUP_KEY, links | {server: credentials.digest(secret)})
        caller.audit(connection, "issue", "setup_link", None)
    return secret


def check_setup_secret(store: Store, secret: str) -> None:
    with store.read() as connection:
        _require_live(connection, secret)


def create_first_admin(store: Store, secret: str, name: str, password: str) -> SignIn:
    password_hash = accounts.checked_new_user(name, "admin", password)
    with store.write() as connection:
        users.lock_accounts(connection)
        _require_live(connection, secret)
        actor = Caller(store, _SETUP_ACTOR, "admin")
        added = accounts.insert_user(actor, connection, name, "admin", password_hash)
    return begin(store, added)


def _require_live(connection: Connection, secret: str) -> None:
    links = site_values.get(connection, accounts.SETUP_KEY) or {}
    if credentials.digest(secret) not in links.values() or users.an_admin_can_sign_in(connection):
        raise NotFound(msg("this set-up link was used already, or a newer one replaced it"))


def begin(store: Store, user: UserRow) -> SignIn:
    """The sign-in is void once the user's session key changes, even if that happened a moment ago."""
    ticket = credentials.new_secret()
    row = sign_ins.SignInRow(
        credentials.digest(ticket), user.id, credentials.digest(user.session_key), clock.now()
    )
    with sign_ins.writing(store) as connection:
        sign_ins.remove_started_before(connection, _earliest_live_start(store))
        sign_ins.add(connection, row)
    return SignIn(caller_of(store, user), ticket)


def lifetime(settings: Settings) -> timedelta:
    with suppress(ValueError):
        if 0 < (days := float(settings.sign_in_days or _SIGN_IN_DAYS)) <= 365:
            return timedelta(days=days)
    raise Refusal(msg("GEOHAZARD_SIGN_IN_DAYS must be a number above 0 and up to 365, such as 14 or 0.5"))


def _earliest_live_start(store: Store) -> datetime:
    return clock.now() - lifetime(store.settings)
