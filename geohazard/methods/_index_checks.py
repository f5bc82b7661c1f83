"""The checks of index scoring, which a catalogue must pass too."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg

# Lets three weights of 0.333 pass.
_WEIGHT_SUM_TOLERANCE = 0.0011


def normalised_weights(weights: ArrayLike, name: str) -> Floats:
    """Weights that sum to 1 but for rounding, scaled so that they do."""
    checked = within(msg("a weight of %(name)s", name=name), weights, 0, 1)
    total = math.fsum(checked.flat)
    if abs(total - 1) > _WEIGHT_SUM_TOLERANCE:
        raise Refusal(msg("the weights of %(name)s sum to %(total)s, not 1", name=name, total=f"{total:g}"))
    return checked / total


def within(name: str, values: ArrayLike, least: float, most: float) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    if not ((array >= least) & (array <= most)).all():
        raise Refusal(
            msg(
                "%(name)s must be from %(least)s to %(most)s", name=name, least=f"{least:g}", most=f"{most:g}"
            )
        )
    return array
