"""What a feature shows on the alignment sheet under the map, through the hook `sheet_band`."""

from collections.abc import Iterable
from typing import NamedTuple

from geohazard.refusal import Message

_MAX_MARKS = 400


class Mark(NamedTuple):
    km: float
    height: float  # from 0 to 1; the more it matters, the taller
    colour: str
    words: Message


class Band(NamedTuple):
    id: str
    label: Message
    key: list[tuple[str | None, Message]]  # colours, and what they mean
    marks: list[Mark]


def thinned(marks: Iterable[Mark], length_km: float) -> list[Mark]:
    """The tallest of each short stretch, the tallest of all last."""
    by_stretch = {
        int(mark.km * _MAX_MARKS / length_km): mark for mark in sorted(marks, key=lambda mark: mark.height)
    }
    return sorted(by_stretch.values(), key=lambda mark: mark.height)
