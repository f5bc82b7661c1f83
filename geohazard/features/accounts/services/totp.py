"""The second step of a sign-in: a code from an authenticator app (RFC 6238)."""

import hmac
from datetime import timedelta

import pyotp

from geohazard.common import clock
from geohazard.core import sealing
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, credentials, throttle
from geohazard.features.accounts.store import factors, sent_forms, sign_ins, users
from geohazard.refusal import Conflict, Refusal, msg
from geohazard.store.database import Store

_STEP = timedelta(seconds=30)
_WRONG = msg("give the code that your authenticator app shows now; each code works once")


def new_secret() -> str:
    return pyotp.random_base32()


def setup_address(secret: str, name: str) -> str:
    return pyotp.TOTP(secret).provisioning_uri(name, issuer_name="Geohazard")


def is_on(store: Store, user_id: int) -> bool:
    with store.read() as connection:
        return factors.secret_of(connection, user_id) is not None


def require_code(store: Store, user_id: int, code: str) -> None:
    """Passes a user who has no second step."""
    with store.read() as connection:
        if (sealed := factors.secret_of(connection, user_id)) is None:
            return
        secret = sealing.opener(connection)(sealed)
    if secret is None:
        raise Refusal(msg("your two-step sign-in cannot be checked here; ask an administrator to reset it"))
    _spend(store, secret, code)


def turn_on(caller: Caller, user_id: int, secret: str, password: str, code: str, address: str | None) -> None:
    accounts.with_current_password(caller, user_id, password, address)
    _spend(caller.store, secret, code)
    throttle.lift(caller.store, caller.name)
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        if factors.secret_of(connection, user_id):
            raise Conflict(msg("two-step sign-in is on already"))
        factors.set_secret(connection, user_id, sealing.seal(connection, secret))
        caller.audit(connection, "start_totp", "user", user_id)


def turn_off(caller: Caller, user_id: int, password: str, code: str, address: str | None) -> None:
    accounts.with_current_password(caller, user_id, password, address)
    require_code(caller.store, user_id, code)
    throttle.lift(caller.store, caller.name)
    _remove(caller, user_id)


def reset(caller: Caller, user_id: int) -> None:
    """For a lost phone."""
    caller.require("admin")
    _remove(caller, user_id)


def _remove(caller: Caller, user_id: int) -> None:
    with caller.store.write() as connection:
        if factors.secret_of(connection, user_id):
            factors.set_secret(connection, user_id, None)
            caller.audit(connection, "end_totp", "user", user_id)


def _spend(store: Store, secret: str, code: str) -> None:
    """A used code is remembered like a sent form, where a long import cannot hold the sign-in up."""
    typed, now = credentials.name_key(code).replace(" ", "").encode(errors="replace"), clock.now()
    for moment in (now, now - _STEP, now + _STEP):
        if hmac.compare_digest(typed, pyotp.TOTP(secret).at(moment).encode()):
            used = credentials.digest(f"{secret} {moment.timestamp() // _STEP.seconds}")
            with sign_ins.writing(store) as connection:
                if sent_forms.by_hash(connection, used) is None:
                    return sent_forms.add(connection, used, now)
    raise Refusal.at("code", _WRONG)
