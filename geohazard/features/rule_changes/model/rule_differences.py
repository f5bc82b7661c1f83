"""Where two versions of a catalogue, or of a standard, differ."""

from collections.abc import Iterator
from typing import Any, NamedTuple


class Difference(NamedTuple):
    """`place` leads there by keys and labels. An entry that came or went is True on one side only."""

    place: tuple[Any, ...]
    before: Any
    after: Any


def differences(before: Any, after: Any, place: tuple[Any, ...] = ()) -> Iterator[Difference]:
    """Both are parsed JSON."""
    if before == after:
        return
    if place and place[-1] == "judgements":
        yield Difference(place, list(before), list(after))
    elif isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from differences(before.get(key), after.get(key), (*place, key))
    elif place == ("red_flags",):
        yield from _of_entries(before, after, place, "reason")
    elif isinstance(before, list) and any(isinstance(entry, dict) for entry in before):
        yield from _of_entries(before, after, place[:-1])
    else:
        yield Difference(place, before, after)


def _of_entries(
    before: list[Any], after: list[Any], place: tuple[Any, ...], label: str = "label"
) -> Iterator[Difference]:
    old, new = ({entry["id"]: entry for entry in side} for side in (before, after))
    for key, entry in (old | new).items():
        if key in old and key in new:
            yield from differences(old[key], new[key], (*place, entry[label]))
        else:
            yield Difference((*place, entry[label]), key in old, key in new)
    kept_before, kept_after = [key for key in old if key in new], [key for key in new if key in old]
    if kept_before != kept_after:
        yield Difference((*place, "order"), kept_before, kept_after)
