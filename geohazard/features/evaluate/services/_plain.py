"""A method's result as JSON holds it."""

from dataclasses import asdict
from typing import Any


def plain(result: Any) -> dict[str, Any]:
    """A dataclass as a dictionary, with lists for its tuples at every depth."""
    return {name: _listed(value) for name, value in asdict(result).items()}


def _listed(value: object) -> object:
    if isinstance(value, dict):
        return {key: _listed(each) for key, each in value.items()}
    return [_listed(each) for each in value] if isinstance(value, tuple) else value
