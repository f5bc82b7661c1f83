"""Where the stretches of a line leave gaps, and where they overlap."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple


class Piece(NamedTuple):
    from_km: float
    to_km: float
    holders: tuple[str, ...]  # none is a gap, and several are an overlap


def pieces(start_km: float, end_km: float, stretches: Sequence[tuple[float, float, str]]) -> list[Piece]:
    """The line, cut wherever its holders change. Chainage is typed to the metre, and compared so."""
    start_km, end_km = round(start_km, 3), round(end_km, 3)
    held = [(round(low, 3), round(high, 3), holder) for low, high, holder in stretches]
    cuts = {start_km, end_km} | {km for low, high, _ in held for km in (low, high) if start_km < km < end_km}
    found: list[Piece] = []
    for from_km, to_km in pairwise(sorted(cuts)):
        holders = tuple(sorted({holder for low, high, holder in held if low <= from_km and to_km <= high}))
        if found and found[-1].holders == holders:
            from_km = found.pop().from_km
        found.append(Piece(from_km, to_km, holders))
    return found
