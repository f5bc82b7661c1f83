"""Results as JSON in which a message can still be translated when it is read back."""

from collections.abc import Mapping
from typing import Any

from geohazard.refusal import Message, msg


def packed(value: Any) -> Any:
    """Every mapping is wrapped, so that no key of a user's can pass for a message."""
    if isinstance(value, Message):
        return {"template": value.template, "values": packed(value.values)}
    if isinstance(value, Mapping):
        return {"values": {key: packed(item) for key, item in value.items()}}
    if isinstance(value, list | tuple):
        return [packed(item) for item in value]
    return value if value is None or isinstance(value, str | int | float) else str(value)


def unpacked(value: Any) -> Any:
    if isinstance(value, list):
        return [unpacked(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "template" in value:
        return msg(value["template"], **unpacked(value["values"]))
    return {key: unpacked(item) for key, item in value["values"].items()}
