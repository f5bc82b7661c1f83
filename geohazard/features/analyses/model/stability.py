"""Stability classes, and when an analysis contradicts a point's grade."""

from collections.abc import Mapping
from dataclasses import dataclass

from geohazard.features.analyses.model.results import CLASSES
from geohazard.refusal import Refusal, msg

# Each finding, with the grades that it contradicts.
CONTRADICTED = {
    "unsafe": ("moderate", "relatively_low", "low"),
    "safe": ("high", "relatively_high"),
}
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Limits:
    """The factor of safety at which each class begins."""

    marginal: float = 1.0
    basically_stable: float = 1.05
    stable: float = 1.15

    def __post_init__(self) -> None:
        if not 1 <= self.marginal < self.basically_stable < self.stable <= 5:
            raise Refusal(msg("the limits must rise, and lie from 1 to 5"))

    def class_of(self, factor: float) -> str:
        passed = sum(
            factor >= limit - _ROUNDING for limit in (self.marginal, self.basically_stable, self.stable)
        )
        return list(CLASSES)[passed]


def evidence(scenarios: list[tuple[float | None, bool | None]]) -> Mapping[str, float | None]:
    """From each scenario's factor and reach, the two figures that the limits turn into a finding.

    Unsafe: `threat_factor` is under "basically stable". Safe: `proven_factor` is "stable".
    A slide that misses the pipe is no threat, but proves nothing either: it may grow, or run out over it.
    """
    factors = [factor for factor, _ in scenarios if factor is not None]
    threats = [factor for factor, reaches in scenarios if factor is not None and reaches is not False]
    return {
        "threat_factor": min(threats) + _ROUNDING if threats else None,
        "proven_factor": min(factors) + _ROUNDING if len(factors) == len(scenarios) else None,
    }
