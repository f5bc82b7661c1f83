"""Tokens for programs. One acts with its owner's present role, and only its hash is stored."""

from dataclasses import replace
from datetime import timedelta

from geohazard.common import clock
from geohazard.common.ranges import check_range
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, credentials
from geohazard.features.accounts.services.sign_in import caller_of
from geohazard.features.accounts.store import users
from geohazard.features.accounts.store.users import TokenRow
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store.database import Store

MAX_DAYS = 3650
_PREFIX = "ghz_"  # lets people and secret scanners tell what a leaked token opens


def create_token(
    caller: Caller, user_id: int, label: str, *, days: int | None = None, read_only: bool = False
) -> str:
    """Returns the token, which cannot be read again."""
    _require_owner_or_admin(caller, user_id)
    label = credentials.tidy(label)
    if problems := credentials.name_problems(label, "label"):
        raise Refusal.of(problems)
    check_range("days", days, 1, MAX_DAYS)
    token = _PREFIX + credentials.new_secret()
    with caller.store.write() as connection:
        users.lock_accounts(connection)  # or a token could be added as its owner is disabled
        owner = accounts.stored_user(connection, user_id)
        if owner.disabled_at:
            raise Refusal(msg("%(name)s is disabled, so a token would not work", name=owner.name))
        sha256, now = credentials.digest(token), clock.now()
        expires_at = now + timedelta(days=days) if days else None
        token_id = users.add_token(
            connection,
            user_id=user_id,
            label=label,
            sha256=sha256,
            created_at=now,
            expires_at=expires_at,
            read_only=read_only,
        )
        caller.audit(
            connection,
            "add",
            "token",
            token_id,
            owner=owner.name,
            label=label,
            **{name: limit for name, limit in (("days", days), ("read_only", read_only)) if limit},
        )
    return token


def list_tokens(caller: Caller, user_id: int) -> list[TokenRow]:
    _require_owner_or_admin(caller, user_id)
    with caller.store.read() as connection:
        return users.tokens_of(connection, user_id)


def revoke_token(caller: Caller, token_id: int) -> TokenRow:
    with caller.store.write() as connection:
        token = users.token_by_id(connection, token_id)
        if token is None:
            raise NotFound(msg("there is no such token"))
        _require_owner_or_admin(caller, token.user_id)
        accounts.revoke(caller, connection, token)
    return token


def holder_of(store: Store, token: str) -> Caller | None:
    with store.read_once() as connection:
        found = users.by_live_token(connection, credentials.digest(token))
    if found is None or found[0].disabled_at:
        return None
    return replace(caller_of(store, found[0]), only_reads=found[1])


def _require_owner_or_admin(caller: Caller, user_id: int) -> None:
    if caller.user_id != user_id:
        caller.require("admin")
