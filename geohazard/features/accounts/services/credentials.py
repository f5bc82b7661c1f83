"""The rules for names and passwords, and how secrets are hashed."""

import functools
import hashlib
import secrets
import unicodedata

from werkzeug.security import check_password_hash, generate_password_hash

from geohazard.refusal import Problem, msg

PASSWORD_METHOD = "scrypt:32768:8:3"  # OWASP's setting for 32 MB
SHORTEST_PASSWORD = 8
MAX_NAME_LENGTH = 100


def tidy(name: str) -> str:
    return " ".join(name.split())


def name_key(name: str) -> str:
    """Names that differ in case or width alone are one name."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold()


def name_problems(name: str, field: str) -> list[Problem]:
    if not name:
        cause = msg("a name is needed")
    elif len(name) > MAX_NAME_LENGTH:
        cause = msg("a name has at most %(most)s characters", most=MAX_NAME_LENGTH)
    elif not name.isprintable():
        cause = msg("a name cannot hold invisible or control characters")
    else:
        return []
    return [Problem(cause, column=field)]


def password_problems(password: str) -> list[Problem]:
    if len(password) >= SHORTEST_PASSWORD:
        return []
    cause = msg("a password needs at least %(least)s characters", least=SHORTEST_PASSWORD)
    return [Problem(cause, column="password")]


def hash_password(password: str) -> str:
    return generate_password_hash(_normal(password), PASSWORD_METHOD)


def password_matches(password_hash: str | None, password: str) -> bool:
    """Takes as long without a hash, so that the wait does not tell which names exist."""
    matches = check_password_hash(password_hash or _decoy_hash(PASSWORD_METHOD), _normal(password))
    return matches and password_hash is not None


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """For random secrets, which are too long to guess and need no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _normal(password: str) -> str:
    # Keyboards differ in how they send the same accented or full-width letter.
    return unicodedata.normalize("NFKC", password)


@functools.cache
def _decoy_hash(method: str) -> str:
    return generate_password_hash(new_secret(), method)
