"""Checks that many services make, each with its one wording."""

from collections.abc import Collection
from urllib.parse import urlsplit

from geohazard.refusal import Conflict, Refusal, msg


def stale_edit() -> Conflict:
    return Conflict(msg("someone else changed this while you were editing it; look at it again"))


def check_choice(field: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise Refusal.at(field, msg("must be one of: %(choices)s", choices=", ".join(choices)))


def check_web_address(field: str, address: str, *, is_otherwise_fit: bool) -> None:
    try:
        parts = urlsplit(address)
        is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_usable = False
    if not is_usable or "@" in parts.netloc or " " in address or not is_otherwise_fit:
        raise Refusal.at(field, msg("give an http or https address, without spaces or a password"))
