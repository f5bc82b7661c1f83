"""How a pipeline's posts count distance: their units, and the equations where the count breaks.

A stored chainage is in km and never breaks, so that it can be sorted and measured. A *posted* chainage is what is
painted on the posts. The two are the same up to the first equation.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor, inf
from typing import Literal, NamedTuple

from geohazard.refusal import Refusal, msg

Units = Literal["km", "ft", "mi"]
Side = Literal["BK", "AH"]
KM_PER = {"km": 1.0, "m": 0.001, "ft": 0.0003048, "mi": 1.609344}
# The last digit that a page shows.
_STEP_KM = {"km": KM_PER["m"], "ft": KM_PER["ft"], "mi": KM_PER["mi"] / 1000}
_SLACK_KM = 1e-7


class Equation(NamedTuple):
    """At one place the count arrives as `back_km` and goes on as `ahead_km`."""

    back_km: float
    ahead_km: float


class Run(NamedTuple):
    """A stretch between equations, in posted km. Adding `shift_km` gives the stored chainage."""

    first_km: float
    last_km: float
    shift_km: float


@dataclass(frozen=True)
class Stationing:
    units: Units = "km"
    equations: tuple[Equation, ...] = ()  # in order along the route

    @property
    def runs(self) -> list[Run]:
        runs, first_km, shift_km = [], -inf, 0.0
        for back_km, ahead_km in self.equations:
            runs.append(Run(first_km, back_km, shift_km))
            first_km, shift_km = ahead_km, shift_km + back_km - ahead_km
        return [*runs, Run(first_km, inf, shift_km)]

    @property
    def step_km(self) -> float:
        return _STEP_KM[self.units]

    def check(self) -> None:
        """Back and ahead can tell two places apart, but not three."""
        for before, after in pairwise(self.equations):
            if min(after) <= max(before):
                raise Refusal(
                    msg(
                        "the equations at %(first)s and %(second)s overlap: combine them into one",
                        first=self.written(before.back_km),
                        second=self.written(after.back_km),
                    )
                )

    def places_km(self, posted_km: float) -> list[float]:
        """The stored chainages that are posted so: none where the count jumps, and two where it steps back."""
        return [
            round(posted_km + run.shift_km, 9)
            for run in self.runs
            if run.first_km - _SLACK_KM <= posted_km <= run.last_km + _SLACK_KM
        ]

    def stored_km(self, posted_km: float, side: Side | None = None) -> float:
        if not self.equations:
            return posted_km
        places, text = self.places_km(posted_km), self.written(posted_km)
        if not places:
            raise Refusal(self.jumped_over(posted_km))
        if len(places) > 1 and side is None:
            raise Refusal(
                msg(
                    "%(text)s occurs twice on this line: add BK for the one before the station equation "
                    "or AH for the one after it, or give coordinates",
                    text=text,
                )
            )
        return places[-1 if side == "AH" else 0]

    def jumped_over(self, posted_km: float) -> str:
        return msg("%(text)s does not exist: a station equation jumps over it", text=self.written(posted_km))

    def posted_km(self, km: float) -> float:
        return km - next(run for run in self.runs if km - run.shift_km <= run.last_km + _SLACK_KM).shift_km

    def text(self, km: float) -> str:
        """A stored chainage as the posts have it."""
        if not self.equations:
            return self.written(km)
        posted_km = self.posted_km(km)
        places = self.places_km(round(posted_km / self.step_km) * self.step_km)
        if len(places) < 2:
            return self.written(posted_km)
        return f"{self.written(posted_km)} {'BK' if abs(km - places[0]) < abs(km - places[-1]) else 'AH'}"

    def written(self, posted_km: float) -> str:
        """K62+382, 2046+65 or MP 38.762."""
        steps = round(posted_km * (1 / self.step_km))
        sign = "−" if steps < 0 else ""
        whole, rest = divmod(abs(steps), 100 if self.units == "ft" else 1000)
        if self.units == "ft":
            return f"{sign}{whole}+{rest:02d}"
        return f"{sign}K{whole}+{rest:03d}" if self.units == "km" else f"MP {sign}{whole}.{rest:03d}"

    def posts(self, start_km: float, end_km: float) -> dict[float, int]:
        """The stored chainage and the number of each whole kilometre, mile, or fifty stations."""
        apart_km = {"km": 1.0, "mi": KM_PER["mi"], "ft": 5000 * KM_PER["ft"]}[self.units]
        return {
            number * apart_km + shift_km: number
            for first_km, last_km, shift_km in self.runs
            for number in range(
                ceil(max(first_km, start_km - shift_km) / apart_km),
                floor(min(last_km, end_km - shift_km) / apart_km) + 1,
            )
        }

    def length_text(self, km: float, decimals: int = 3) -> str:
        unit = "km" if self.units == "km" else "mi"
        return f"{km / KM_PER[unit]:,.{decimals}f} {unit}"

    def offset_text(self, metres: float) -> str:
        return f"{metres:,.0f} m" if self.units == "km" else f"{metres / 1000 / KM_PER['ft']:,.0f} ft"


def shared_stationing(stationings: Iterable[Stationing]) -> Stationing:
    """For a chainage that may be on any of several pipelines. Where they differ, it is in plain km."""
    distinct = set(stationings)
    return distinct.pop() if len(distinct) == 1 else METRIC


METRIC = Stationing()
