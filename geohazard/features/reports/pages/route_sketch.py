"""Where the marks of the report's map go. It has north at the top and needs no tiles."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from geohazard.common.route import Route
from geohazard.features.pipelines.pages.route_sketch import on_paper
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.reports.store.overview import Kilometre
from geohazard.features.rules.model.standard import GRADE_ORDER, UNASSESSED

_PAPER_PX, _PHONE_PX = (700, 190), (320, 260)
_MARGIN_PX = 30
_STEPS = 1200
_LABEL_PX = 17


class Sketch(NamedTuple):
    stretches: list[tuple[str, str]]  # a grade, and the points of its polyline
    sites: list[tuple[float, float, float, float]]  # each site's place, and that of its number
    ends: list[tuple[float, float, float]]  # x, y and chainage
    width_px: int
    height_px: int


def sketches(route: Route, kilometres: Sequence[Kilometre], sites: Sequence[RankedPoint]) -> list[Sketch]:
    """One for paper, and one for a phone."""
    worst_by_km: dict[int, str] = {}
    for grade in reversed(GRADE_ORDER):
        worst_by_km |= {km: grade for _, km, own, _ in kilometres if own == grade}
    return [_sketch(route, worst_by_km, sites, size_px) for size_px in (_PAPER_PX, _PHONE_PX)]


def _sketch(
    route: Route, worst_by_km: Mapping[int, str], sites: Sequence[RankedPoint], size_px: tuple[int, int]
) -> Sketch:
    km = np.linspace(route.start_km, route.end_km, _STEPS + 1)
    x, y = on_paper(*route.position(km), size_px, _MARGIN_PX)
    corners = [f"{east:.1f},{south:.1f}" for east, south in zip(x.tolist(), y.tolist(), strict=True)]
    grades = [worst_by_km.get(math.floor(each), UNASSESSED) for each in ((km[:-1] + km[1:]) / 2).tolist()]
    stretches = []
    for grade, run in groupby(range(_STEPS), grades.__getitem__):
        steps = list(run)
        stretches.append((grade, " ".join(corners[steps[0] : steps[-1] + 2])))
    stretches.sort(key=lambda each: -GRADE_ORDER.index(each[0]))  # the worst on top
    marks: list[tuple[float, float, float, float]] = []
    for site in sites:
        at_x, at_y = (float(np.interp(site.chainage_km or 0, km, each)) for each in (x, y))
        places = [
            (at_x + step * _LABEL_PX, at_y + side * 20) for step in (0, 1, -1, 2, -2) for side in (-1, 1)
        ]
        free = (each for each in places if all(math.dist(each, other[2:]) >= _LABEL_PX for other in marks))
        marks.append((at_x, at_y, *next(free, places[0])))
    return Sketch(stretches, marks, [(float(x[at]), float(y[at]), float(km[at])) for at in (0, -1)], *size_px)
