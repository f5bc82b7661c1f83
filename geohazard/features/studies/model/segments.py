"""Stretches of chainage: cutting them, splitting them by attributes, and their gaps and overlaps."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from geohazard.refusal import Refusal, msg

KM_DECIMALS = 4  # as points' chainages have
SLACK_KM = 0.001  # ends this near each other meet, since tables give whole metres
SHORTEST_CUT_KM = 0.01
MAX_SEGMENTS = 50_000


class SegmentSpan(NamedTuple):
    code: str
    from_km: float
    to_km: float
    attributes: dict[str, str]


class Flaw(NamedTuple):
    from_km: float
    to_km: float
    codes: tuple[str, ...] = ()  # the two that overlap; none for a gap
    is_off_route: bool = False  # its one segment lies wholly beyond an end


def flaws(stretches: Sequence[SegmentSpan], route_km: tuple[float, float] | None) -> list[Flaw]:
    """Gaps and overlaps, in order. Each stretch is held against the one that reaches farthest before it."""
    found = []
    if route_km:
        beyond = [each for each in stretches if each.from_km >= route_km[1] or each.to_km <= route_km[0]]
        found += [Flaw(each.from_km, each.to_km, (each.code,), is_off_route=True) for each in beyond]
        codes = {each.code for each in beyond}
        stretches = [each for each in stretches if each.code not in codes]
        found += [Flaw(*route_km)] if beyond and not stretches else []
    farthest: SegmentSpan | None = None
    for each in sorted(stretches, key=lambda each: (each.from_km, each.to_km)):
        if farthest is None:
            found += [Flaw(route_km[0], each.from_km)] if route_km else []
        elif each.from_km >= farthest.to_km:
            found.append(Flaw(farthest.to_km, each.from_km))
        else:
            found.append(Flaw(each.from_km, min(each.to_km, farthest.to_km), (farthest.code, each.code)))
        if farthest is None or each.to_km > farthest.to_km:
            farthest = each
    if farthest and route_km:
        found.append(Flaw(farthest.to_km, route_km[1]))
    return [flaw for flaw in sorted(found) if round(flaw.to_km - flaw.from_km, KM_DECIMALS) >= SLACK_KM]


def cut(stretches: Sequence[SegmentSpan], length_km: float) -> list[SegmentSpan]:
    """Each longer stretch becomes CODE-1, CODE-2…, with its attributes. The last piece is what remains."""
    if not SHORTEST_CUT_KM <= length_km < math.inf:
        raise Refusal.at("length_km", msg("must be at least %(least)s km", least=SHORTEST_CUT_KM))
    counts = [max(1, math.ceil((each.to_km - each.from_km - SLACK_KM) / length_km)) for each in stretches]
    if sum(counts) > MAX_SEGMENTS:
        raise Refusal.at("length_km", too_many())
    taken = {each.code for each in stretches}
    pieces = []
    for each, count in zip(stretches, counts, strict=True):
        if count == 1:
            pieces.append(each)
            continue
        ends_km = [round(each.from_km + step * length_km, KM_DECIMALS) for step in range(count)]
        for number, (from_km, to_km) in enumerate(pairwise([*ends_km, each.to_km]), 1):
            code = f"{each.code}-{number:0{len(str(count))}}"
            while code in taken:
                code += "a"
            taken.add(code)
            pieces.append(SegmentSpan(code, from_km, to_km, each.attributes))
    return pieces


def too_many() -> str:
    return msg("a pipeline may have %(most)s segments at most", most=MAX_SEGMENTS)


def split(stretches: Sequence[SegmentSpan], names: Sequence[str]) -> list[SegmentSpan]:
    """Lays the stretches over each other, and starts a new segment wherever a named attribute changes.

    Another attribute is kept where it has one value along the whole new segment. Gaps stay gaps.
    """
    starting = defaultdict(list)
    for each in stretches:
        starting[each.from_km].append(each)
    ends_km = sorted({km for each in stretches for km in (each.from_km, each.to_km)})
    covering: list[SegmentSpan] = []
    pieces: list[SegmentSpan] = []
    for from_km, to_km in pairwise(ends_km):
        covering = [each for each in covering if each.to_km > from_km] + starting[from_km]
        if not covering:
            continue
        joins = bool(pieces) and round(from_km - pieces[-1].to_km, KM_DECIMALS) < SLACK_KM
        if joins and round(to_km - from_km, KM_DECIMALS) < SLACK_KM:
            pieces[-1] = pieces[-1]._replace(to_km=to_km)
            continue
        here = _agreed(covering, names, from_km)
        if joins and all(pieces[-1].attributes.get(name) == here.get(name) for name in names):
            shared = {name: text for name, text in pieces[-1].attributes.items() if here.get(name) == text}
            pieces[-1] = pieces[-1]._replace(to_km=to_km, attributes=shared)
        else:
            pieces.append(SegmentSpan("", from_km, to_km, here))
    width = len(str(len(pieces)))
    return [each._replace(code=f"S-{number:0{width}}") for number, each in enumerate(pieces, 1)]


def _agreed(covering: Sequence[SegmentSpan], names: Sequence[str], at_km: float) -> dict[str, str]:
    givers: dict[str, SegmentSpan] = {}
    disputed = set()
    for each in covering:
        for name, text in each.attributes.items():
            if givers.setdefault(name, each).attributes[name] == text:
                continue
            if name in names:
                raise Refusal(
                    msg(
                        "%(first)s and %(second)s overlap at %(km)s km and differ in %(name)s; mend one",
                        first=givers[name].code,
                        second=each.code,
                        km=f"{at_km:.3f}",
                        name=name,
                    )
                )
            disputed.add(name)
    return {name: giver.attributes[name] for name, giver in givers.items() if name not in disputed}
