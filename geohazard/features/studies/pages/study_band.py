"""A study's levels along the chainage, as SVG paths whose size does not grow with the segments."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from geohazard.features.studies.pages.shown_study import ShownLevel, ShownSegment

_WIDTH, _HEIGHT, _LEAST_HEIGHT = 1000, 40, 8


class Band(NamedTuple):
    bars: list[tuple[str, str]]  # a level's class and its path; the worst is last, so it is drawn on top
    ticks_km: list[float]  # evenly spread


def band_of(levels: Sequence[ShownLevel], segments: Sequence[ShownSegment]) -> Band:
    spans = [(s.from_km, s.to_km) for s in segments]
    start, end = min(span[0] for span in spans), max(span[1] for span in spans)
    scale = _WIDTH / (end - start)
    runs: dict[str, list[list[int]]] = {level.id: [] for level in levels}
    for (from_km, to_km), level_id in sorted(zip(spans, (s.level.id for s in segments), strict=True)):
        left, right = math.floor((from_km - start) * scale), math.ceil((to_km - start) * scale)
        own = runs[level_id]
        if own and left <= own[-1][1]:
            own[-1][1] = max(own[-1][1], right)
        else:
            own.append([left, right])
    bars = [
        (level.look, _path(runs[level.id], level.badness)) for level in reversed(levels) if runs[level.id]
    ]
    return Band(bars, [start + (end - start) * step / 4 for step in range(5)])


def _path(runs: list[list[int]], badness: float) -> str:
    height = round(_LEAST_HEIGHT + badness * (_HEIGHT - _LEAST_HEIGHT))
    return "".join(f"M{left} {_HEIGHT}v-{height}H{right}V{_HEIGHT}z" for left, right in runs)
