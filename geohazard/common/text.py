"""What typed text may hold before it is stored."""

import re

from geohazard.refusal import Problem, Refusal, msg

MAX_NAME_LENGTH = 500
MAX_FILE_NAME_LENGTH = 255

# PostgreSQL stores neither, and SQLite would cut the text at a NUL.
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def check_storable(text: str, field: str | None = None) -> str:
    if _UNSTORABLE.search(text):
        raise Refusal.of([Problem(msg("holds a character that cannot be stored"), column=field)])
    return text


def optional_text(field: str, text: str | None, most_characters: int) -> str | None:
    """Trimmed; blank becomes None."""
    text = check_storable((text or "").strip(), field)
    if len(text) > most_characters:
        raise Refusal.at(field, msg("is longer than %(most)s characters", most=most_characters))
    return text or None


def required_text(field: str, text: str | None, most_characters: int) -> str:
    text = optional_text(field, text, most_characters)
    if text is None:
        raise Refusal.at(field, msg("must be filled in"))
    return text
