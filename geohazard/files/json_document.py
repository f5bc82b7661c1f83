"""The JSON document that a method is evaluated on."""

import json

from geohazard.refusal import Refusal, msg


def read_method_input(content: bytes) -> object:
    """Parse JSON in UTF-8, UTF-16 or UTF-32, with or without a byte order mark."""
    if not content.strip():
        raise Refusal(msg("the input is empty"))
    try:
        return json.loads(content, object_pairs_hook=_without_repeats, parse_int=_whole_number)
    except UnicodeDecodeError:
        raise Refusal(msg("the input is not UTF-8 or UTF-16 text")) from None
    except json.JSONDecodeError as error:
        place = {"line": error.lineno, "column": error.colno, "cause": error.msg}
        raise Refusal(
            msg("the input is not JSON: line %(line)s, column %(column)s: %(cause)s", **place)
        ) from None
    except RecursionError:
        raise Refusal(msg("the input is nested too deeply")) from None


def _whole_number(digits: str) -> float:
    # int() raises on thousands of digits; as a float it is infinite, and is refused with its place.
    return int(digits) if len(digits) < 19 else float(digits)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """`json` would keep the last of two values silently."""
    document: dict[str, object] = {}
    for key, value in pairs:
        if key in document and document[key] != value:
            raise Refusal.at(key, msg("is given twice, with different values"))
        document[key] = value
    return document
