"""Which state of an index a measurement falls in. The limits are those in the starting catalogue's own words."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from geohazard.refusal import Message, msg


class Scale(NamedTuple):
    measure: Message
    unit: str
    limits: tuple[float, ...]
    states: tuple[str, ...]  # one more than the limits
    coarsest_cell_m: float  # beyond this, a grid cannot show it
    error: float  # added and taken away; for an area, a factor
    unjudged: tuple[str, ...] = ()  # states that depend on what a grid does not show

    def state_of(self, value: float) -> str:
        return self.states[bisect_right(self.limits, value)]

    def possible(self, value: float, is_least: bool) -> set[str]:
        """Allowing for the error. `is_least` says that the true value may be any larger one."""
        is_area = self.unit in (" ha", " km²")
        low, high = (
            (value / self.error, value * self.error) if is_area else (value - self.error, value + self.error)
        )
        last = len(self.limits) if is_least else bisect_right(self.limits, high)
        return {*self.states[bisect_right(self.limits, low) : last + 1], *self.unjudged}


_STEEPNESS = ("gentle", "moderate", "steep", "very_steep")
_TO_THE_PIPE = msg("Angle of pipe to fall line")
_ALIGNMENTS = ("along", "oblique", "across")

SCALES: Mapping[str, Scale] = {
    "ground_angle": Scale(msg("Ground slope"), "°", (10, 20, 30), _STEEPNESS, 35, 7),
    "crossing_angle": Scale(_TO_THE_PIPE, "°", (30, 60), _ALIGNMENTS, 35, 25, ("outside",)),
    "trench_alignment": Scale(_TO_THE_PIPE, "°", (30, 60), _ALIGNMENTS, 35, 25, ("out_of_reach",)),
    "upslope_catchment": Scale(
        msg("Catchment"), " ha", (0.5, 2, 10), ("small", "medium", "large", "very_large"), 13, 10
    ),
    "catchment_area": Scale(
        msg("Catchment"),
        " km²",
        (0.2, 5, 10, 100),
        ("marginal", "prone", "marginal", "large", "river"),
        100,
        1.5,
    ),
    "catchment_relief": Scale(
        msg("Basin relief"), " m", (100, 300, 500), ("low", "medium", "high", "very_high"), 100, 50
    ),
    "channel_gradient": Scale(msg("Channel gradient"), "°", (3, 6, 12), _STEEPNESS, 35, 3),
    "valley_sides": Scale(msg("Mean slope of the basin"), "°", (15, 25, 35), _STEEPNESS, 35, 7),
    "face_angle": Scale(
        msg("Angle of the face"), "°", (45, 60, 75), ("moderate", "steep", "very_steep", "sheer"), 5, 15
    ),
    "fall_reach": Scale(msg("Rockfall reach angle"), "°", (30, 40), ("fringe", "run_out", "foot"), 13, 6),
    "fall_drop": Scale(
        msg("Drop from the cliff"), " m", (10, 30, 60), ("low", "medium", "high", "very_high"), 13, 25
    ),
}
LOESS_FACE, LOESS_CELL_M = "loess_face", 13
MEASURED = (*SCALES, LOESS_FACE)


def loess_state(height_m: float, angle_deg: float) -> str:
    return f"{'high' if height_m >= 30 else 'low'}_{'steep' if angle_deg >= 35 else 'gentle'}"
