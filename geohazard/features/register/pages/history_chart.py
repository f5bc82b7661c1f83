"""Where the marks of a chart of P_R over time go."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geohazard.features.register.services.points.point_history import Reading
from geohazard.features.rules.model.standard import GRADES

BAND_PX = 30
_MARGIN_PERCENT = 4


class Band(NamedTuple):
    probability_class: str
    lower_limit: float
    top_px: int


class Mark(NamedTuple):
    reading: Reading
    x_percent: float
    y_px: float
    y_min_px: float


class Chart(NamedTuple):
    bands: list[Band]
    marks: list[Mark]
    band_px: int = BAND_PX


def chart(readings: Sequence[Reading], limits: Sequence[float]) -> Chart | None:
    """Each class has the same height: on one linear scale the lowest would be too thin to read."""
    if not readings:
        return None
    edges = [0.0, *limits, 1.0]
    heights_px = [BAND_PX * step for step in range(len(GRADES), -1, -1)]
    first, days = readings[0].day, (readings[-1].day - readings[0].day).days

    def mark(reading: Reading) -> Mark:
        share = (reading.day - first).days / days if days else 0.5
        figures = [reading.score.p_r or 0.0, reading.score.p_r_min or 0.0]
        y_px, y_min_px = np.interp(figures, edges, heights_px).round(1).tolist()
        return Mark(reading, round(_MARGIN_PERCENT + share * (100 - 2 * _MARGIN_PERCENT), 2), y_px, y_min_px)

    bands = [Band(grade, edges[-2 - rank], rank * BAND_PX) for rank, grade in enumerate(GRADES)]
    return Chart(bands, list(map(mark, readings)))
