"""Users whom the company's OpenID Connect provider vouches for. Its groups decide their role and pipelines."""

import logging
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from sqlalchemy import Connection, select

from geohazard.common.roles import ROLES, Role
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, credentials, sign_in
from geohazard.features.accounts.store import factors, users
from geohazard.features.accounts.store.users import UserRow
from geohazard.refusal import Conflict, Forbidden, Refusal, msg
from geohazard.settings import Settings
from geohazard.store import pipeline_limits
from geohazard.store.database import Store
from geohazard.store.tables import pipelines

_ACTOR = "(single sign-on)"

_log = logging.getLogger(__name__)


class Grant(NamedTuple):
    group: str
    role: Role
    pipelines: frozenset[str] | None  # None: all


def grants_of(settings: Settings) -> list[Grant]:
    """From "GROUP=ROLE; GROUP=ROLE:PIPELINE,PIPELINE". Refuses settings with which nobody could sign in."""
    issuer = urlsplit(settings.oidc_issuer or "")
    is_safe = issuer.scheme == "https" or issuer.hostname in ("localhost", "127.0.0.1")
    if not (is_safe and settings.oidc_client_id and settings.oidc_groups):
        raise Refusal(
            msg(
                "an https GEOHAZARD_OIDC_ISSUER is needed, with GEOHAZARD_OIDC_CLIENT_ID and GEOHAZARD_OIDC_GROUPS"
            )
        )
    grants = []
    for entry in filter(str.strip, settings.oidc_groups.split(";")):
        group, _, access = entry.rpartition("=")
        named, is_limited, names = access.partition(":")
        role = next((each for each in ROLES if each == named.strip()), None)
        if role is None or not group.strip() or (role == "admin" and is_limited):
            raise Refusal(
                msg(
                    "in GEOHAZARD_OIDC_GROUPS, “%(entry)s” must be GROUP=ROLE or, below admin, GROUP=ROLE:PIPELINES",
                    entry=entry.strip(),
                )
            )
        limit = frozenset(name.strip().casefold() for name in names.split(",")) if is_limited else None
        grants.append(Grant(group.strip(), role, limit))
    return grants


def with_claims(store: Store, claims: Mapping[str, Any], address: str | None) -> sign_in.SignIn:
    """For claims that have been verified. It writes only what has changed, so a long import seldom delays it."""
    issuer, subject = _issuer(store), str(claims["sub"])
    held = claims.get(store.settings.oidc_groups_claim or "groups") or []
    groups = held if isinstance(held, list) else [held]
    grants = [grant for grant in grants_of(store.settings) if grant.group in groups]
    with store.read() as connection:
        user = _user_of(connection, issuer, subject)
        role, limit = _access(connection, grants)
        is_in_step = user and (user.role, pipeline_limits.stored(connection).get(user.id)) == (role, limit)
    if not is_in_step and (user or role):
        with store.write() as connection:
            users.lock_accounts(connection)
            actor = Caller(store, _ACTOR, "admin")
            user = _user_of(connection, issuer, subject) or _added(
                actor, connection, claims, role or "viewer"
            )
            user = _in_step(actor, connection, user, role, limit)
    logged = {"fields": {"user": user.name if user else None, "address": address}}
    if user is None or role is None or user.disabled_at:
        _log.warning("sign-in refused", extra=logged)
        raise Forbidden(
            msg("none of your groups may use this site, or your account is disabled; ask an administrator")
        )
    _log.info("signed in", extra=logged)
    return sign_in.begin(store, user)


def link(caller: Caller, user_id: int, subject: str | None) -> None:
    """A local account becomes the provider's user, with its history, and loses its password. None undoes the link."""
    caller.require("admin")
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        user, had_admin = accounts.stored_user(connection, user_id), users.an_admin_can_sign_in(connection)
        if not subject:
            factors.remove_identity(connection, user.id)
            caller.audit(connection, "unlink_identity", "user", user.id)
            return
        grants_of(caller.store.settings)
        if (taken := _user_of(connection, _issuer(caller.store), subject)) and taken.id != user.id:
            raise Conflict(msg("that subject belongs to %(name)s", name=taken.name))
        users.change(connection, user.id, password_hash=None, session_key=credentials.new_secret())
        if had_admin and not users.an_admin_can_sign_in(connection):
            raise Conflict(msg("%(name)s is the last administrator; appoint another first", name=user.name))
        factors.set_secret(connection, user.id, None)
        factors.set_identity(connection, user.id, _issuer(caller.store), subject)
        caller.audit(connection, "link_identity", "user", user.id)


def _issuer(store: Store) -> str:
    return (store.settings.oidc_issuer or "").rstrip("/")


def _user_of(connection: Connection, issuer: str, subject: str) -> UserRow | None:
    user_id = factors.user_id_of(connection, issuer, subject)
    return users.by_id(connection, user_id) if user_id else None


def _access(connection: Connection, grants: list[Grant]) -> tuple[Role | None, set[int] | None]:
    """The highest role, with the pipelines of that role's groups alone: a lower group's must not be raised to it."""
    role = max((grant.role for grant in grants), key=ROLES.index, default=None)
    limits = [grant.pipelines for grant in grants if grant.role == role]
    if None in limits:
        return role, None
    names = {name for limit in limits for name in limit or ()}
    return role, {
        row.id
        for row in connection.execute(select(pipelines.c.id, pipelines.c.name))
        if row.name.casefold() in names
    }


def _added(actor: Caller, connection: Connection, claims: Mapping[str, Any], role: Role) -> UserRow:
    name = str(claims.get("preferred_username") or claims.get("email") or claims["sub"])
    accounts.checked_new_user(name, role, None)
    # Many providers let people choose their name, so it never leads into an existing account.
    if accounts.row_named(connection, name):
        raise Conflict(
            msg(
                "%(name)s is taken; if that is you, ask an administrator to link it to the subject %(subject)s",
                name=name,
                subject=str(claims["sub"]),
            )
        )
    user = accounts.insert_user(actor, connection, name, role, None)
    factors.set_identity(connection, user.id, _issuer(actor.store), str(claims["sub"]))
    return user


def _in_step(
    actor: Caller, connection: Connection, user: UserRow, role: Role | None, limit: set[int] | None
) -> UserRow:
    if role is None:  # they have left every group, and keep nothing that they held
        accounts.revoke_tokens(actor, connection, user)
        user = users.change(connection, user.id, session_key=credentials.new_secret())
    elif role != user.role:
        actor.audit(connection, "change", "user", user.id, before={"role": user.role}, role=role)
        user = users.change(connection, user.id, role=role)
    if limit != pipeline_limits.stored(connection).get(user.id):
        pipeline_limits.put(connection, user.id, limit)
        named = select(pipelines.c.name).where(pipelines.c.id.in_(limit or ()))
        actor.audit(
            connection,
            "set_pipelines",
            "user",
            user.id,
            after=None if limit is None else sorted(connection.scalars(named)),
        )
        user = users.change(connection, user.id)
    return user
