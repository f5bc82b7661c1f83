"""The shift between two surveys of the same ground (Nuth and Kääb 2011), and the change that they can detect."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg

_ROUNDS = 15
_SETTLED_CELLS = 0.005
_MAX_SHIFT_CELLS = 12
_LEAST_CELLS = 100
# Where the gradient varies less than this along a direction, a shift that way cannot be told from one in height.
_LEAST_GRADIENT_SPREAD = 0.02
_LEAST_NMAD_M = 0.001


@dataclass(frozen=True, slots=True)
class Alignment:
    shift_m: tuple[float, float, float]  # of the later survey: east, north and up
    detection_limit_m: float


def align_surveys(
    compare: Callable[[float, float], tuple[Floats, Floats, Floats]], cell_m: float, *, fit: bool = True
) -> Alignment:
    """`compare(east_m, north_m)` moves the earlier survey so far, and gives three values for each cell: the later
    height less the earlier, and the gradient to the east and to the north. Without `fit`, nothing is moved.
    """
    shift = np.zeros(2)
    for _ in range(_ROUNDS):
        values = np.array(compare(*shift))
        values = values[:, np.isfinite(values).all(axis=0)]
        if values.shape[1] < _LEAST_CELLS:
            raise Refusal(msg("the two surveys share too little ground to be compared"))
        if not fit:
            return Alignment((0.0, 0.0, 0.0), 1.96 * _nmad(_commonest(values[0])))
        stable = _stable(values)
        limit_m = 1.96 * _nmad(stable[0])
        centred = stable - stable.mean(axis=1, keepdims=True)
        spreads, ways = np.linalg.eigh(np.cov(centred[1:]))
        seen = spreads > _LEAST_GRADIENT_SPREAD**2
        pull = -(centred[1:] @ centred[0]) / centred.shape[1]
        step = ways[:, seen] @ (ways[:, seen].T @ pull / spreads[seen])
        shift += step
        if np.hypot(*step) < _SETTLED_CELLS * cell_m:
            up_m = np.median(stable[0] + step @ stable[1:])
            return Alignment((float(shift[0]), float(shift[1]), float(up_m)), limit_m)
        if np.hypot(*shift) > _MAX_SHIFT_CELLS * cell_m:
            break
    raise Refusal(
        msg(
            "the surveys cannot be aligned: the fit does not converge, as when little of the ground is stable. "
            "If they share one datum, compare them without aligning (--no-align)"
        )
    )


def _nmad(values: Floats) -> float:
    return max(1.4826 * float(np.median(np.abs(values - np.median(values)))), _LEAST_NMAD_M)


def _stable(values: Floats) -> Floats:
    return values[:, np.abs(values[0] - np.median(values[0])) <= 3 * _nmad(values[0])]


def _commonest(rises_m: Floats) -> Floats:
    """Stable ground where most has moved, and the median is no guide: that about the densest tenth of the values."""
    ordered, tenth = np.sort(rises_m), len(rises_m) // 10
    first = int((ordered[tenth:] - ordered[:-tenth]).argmin())
    low, high = ordered[first], ordered[first + tenth]
    deviation_m = (high - low) / 0.2513  # the middle tenth of a normal curve is so many deviations wide
    return np.asarray(rises_m[np.abs(rises_m - (low + high) / 2) <= 3 * max(deviation_m, _LEAST_NMAD_M)])
