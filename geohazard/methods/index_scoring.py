"""Index scoring of pipeline geohazards: Guo, Liang and Zhang (2014), Eqs. 5 and 6 and Table 3.

Every function takes numbers or numpy arrays. P_R and E are relative indexes, not probabilities or money.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geohazard.common.arrays import Floats
from geohazard.methods._index_checks import normalised_weights, within
from geohazard.refusal import Refusal, msg

MAX_SCORE = 10.0
FACTOR_RANGES: dict[str, tuple[float, float]] = {
    "PH": (5.0, 10.0),
    "SP": (1.0, 5.0),
    "DI": (1.5, 5.0),
    "RC": (0.5, 4.0),
}


def part_value(weights: ArrayLike, scores: ArrayLike, name: str = "the part") -> Floats:
    """Σ weight × score / 10, over the last axis of `scores`. `name` is for the refusals."""
    shares = normalised_weights(weights, name)
    checked = within(msg("a score of %(name)s", name=name), scores, 0, MAX_SCORE)
    if checked.shape[-1:] != shares.shape:
        raise Refusal(msg("%(name)s needs one score for each weight", name=name))
    # A running sum adds in one order, so a row's value never depends on the rows beside it.
    total = np.cumsum(checked * shares, axis=-1)[..., -1]
    return np.minimum(total / MAX_SCORE, 1.0)


def risk_probability(
    h: ArrayLike, h_prime: ArrayLike, s: ArrayLike, v: ArrayLike, v_prime: ArrayLike
) -> Floats:
    """Eq. 5: P_R = H(1 − H′)·S·V(1 − V′), to 12 decimals so that equal scores tie and limits are met."""
    hazard = within("H", h, 0, 1) * (1 - within("H_prime", h_prime, 0, 1))
    vulnerability = within("V", v, 0, 1) * (1 - within("V_prime", v_prime, 0, 1))
    return np.round(hazard * within("S", s, 0, 1) * vulnerability, 12)


def consequence(ph: ArrayLike, sp: ArrayLike, di: ArrayLike, rc: ArrayLike) -> Floats:
    """Eq. 6: E = PH·SP·DI·RC, to 9 decimals."""
    product = np.ones(())
    for (name, (least, most)), factor in zip(FACTOR_RANGES.items(), (ph, sp, di, rc), strict=True):
        product = product * within(name, factor, least, most)
    return np.round(product, 9)


def band(values: ArrayLike, limits: Sequence[float]) -> NDArray[np.intp]:
    """How many of the rising `limits` each value reaches. A band of Table 3 includes its lower limit."""
    return np.searchsorted(limits, np.round(np.asarray(values, dtype=np.float64), 12), side="right")
