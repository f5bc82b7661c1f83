"""Lines of a section, given as (distance, height) in metres."""

from collections.abc import Sequence

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg

Drawn = Sequence[Sequence[float]]
Line = Floats

_MAX_POINTS = 2000
_FARTHEST_M = 1e9


def read_line(points: Drawn, field: str) -> Line:
    """The points by rising distance, whichever end was typed first. A vertical face is allowed."""
    if not 2 <= len(points) <= _MAX_POINTS or any(len(point) != 2 for point in points):
        cause = msg("needs 2 to %(most)s points, each a distance and a height", most=_MAX_POINTS)
        raise Refusal.at(field, cause)
    line = np.array(points, dtype=float)
    if not (np.abs(line) < _FARTHEST_M).all():
        raise Refusal.at(field, msg("holds a distance or a height that no section can have"))
    if line[0, 0] > line[-1, 0]:
        line = line[::-1]
    if line[0, 0] == line[-1, 0] or (np.diff(line[:, 0]) < 0).any():
        raise Refusal.at(field, msg("the distances must run one way, without turning back"))
    return np.asarray(line[np.r_[True, np.diff(line, axis=0).any(axis=1)]])
