"""The processes that the ground can show, and how scores along the route become a short list of stretches."""

from typing import NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.features.rules.model.records import SOIL_SLIDES
from geohazard.refusal import Message, msg

CHANGE = "change"
SLIDE_KINDS = (*SOIL_SLIDES, "rock_landslide")
REACH_DEG = 32.0
_WALKED_SHARE = 0.1  # of the surveyed route, for each process on hillsides
_ALWAYS_LISTED = 3
_SAME_STRETCH_SHARE = 0.9  # of its worst place's score


class Process(NamedTuple):
    label: Message
    new_kind: str  # of a candidate that is made of it
    kinds: tuple[str, ...]  # of the points that already stand for it


PROCESSES = {
    "landslide": Process(
        msg("Unstable slope"), "unclassified", (*SLIDE_KINDS, "slope_washout", "unclassified")
    ),
    "rockfall": Process(msg("Cliff within reach"), "rockfall", ("rockfall", "rock_landslide")),
    "debris_flow": Process(msg("Debris-flow basin"), "debris_flow", ("debris_flow",)),
    "crossing": Process(msg("Stream crossing"), "river_washout", ("river_washout", "debris_flow")),
    CHANGE: Process(msg("Change in the ground"), "unclassified", ()),
}


class Stretch(NamedTuple):
    process: str
    survey_id: int
    worst_km: float
    from_km: float
    to_km: float
    score: float
    reason: Message


def source_slope_deg(cell_m: float) -> float:
    """A coarse grid flattens a cliff, so less counts as one: 45° down to 10 m, and 40° at 30 m."""
    return float(45 * min(1, (cell_m / 10) ** -0.11))


def worst_runs(scores: Floats, surveyed: int, apart: int) -> tuple[list[tuple[int, int, int]], int]:
    """The worst, first and last station of each stretch, and how many flagged stations did not make the list.

    A station that is not flagged scores 0. Stretches start at least `apart` stations from each other.
    """
    is_taken, is_near = np.zeros((2, len(scores)), bool)
    runs: list[tuple[int, int, int]] = []
    listed = 0
    for peak in np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)].tolist():
        if len(runs) >= _ALWAYS_LISTED and listed >= _WALKED_SHARE * surveyed:
            break
        if is_near[peak]:
            continue
        ends = []
        for way in (-1, 1):
            end = peak
            while 0 <= end + way < len(scores) and not is_taken[end + way]:
                if scores[end + way] < _SAME_STRETCH_SHARE * scores[peak]:
                    break
                end += way
            ends.append(end)
        first, last = ends
        is_taken[first : last + 1] = is_near[max(first - apart, 0) : last + apart + 1] = True
        runs.append((peak, first, last))
        listed += last - first + 1
    return runs, int(np.count_nonzero(scores[~is_taken]))
