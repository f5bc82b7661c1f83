"""Failure rates by cause from a pipeline's own history, and the Poisson probability of a failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg


@dataclass(frozen=True, slots=True)
class FailureRates:
    """By cause: failures per km and year, and the probability of one or more on a km within the horizon.

    `weights` are the probabilities over their sum, and None where nothing has failed.
    """

    exposure_km_years: float
    rates: tuple[float, ...]
    probabilities: tuple[float, ...]
    weights: tuple[float, ...] | None
    warnings: tuple[str, ...]


def failure_rate(
    counts: Sequence[float] | Floats, *, length_km: float, years: float, horizon_years: float = 1
) -> FailureRates:
    """r = M/(N·L) and 1 − e^(−rt). A count may be a fraction, where a failure is shared between causes."""
    for place, value in (("length_km", length_km), ("years", years), ("horizon_years", horizon_years)):
        if not _is_number(value) or value <= 0:
            raise Refusal.at(place, msg("must be a number above 0"))
    if len(counts) == 0:
        raise Refusal.at("counts", msg("give a count for at least one cause"))
    for number, count in enumerate(counts, 1):
        if not _is_number(count) or count < 0:
            raise Refusal.at(f"counts[{number}]", msg("must be a number, 0 or more"))
    rates = tuple(float(count) / years / length_km for count in counts)
    if not all(map(math.isfinite, (*rates, years * length_km))):
        raise Refusal(msg("the numbers are too large or too small to calculate with"))
    probabilities = tuple(-math.expm1(-rate * horizon_years) for rate in rates)
    total = math.fsum(probabilities)
    weights = tuple(probability / total for probability in probabilities) if total else None
    warnings = () if total else (msg("no failure was counted, so the history gives no weights"),)
    return FailureRates(float(years * length_km), rates, probabilities, weights, warnings)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
