"""The section as it is drawn, from as much of the inputs as there is, and whether a slip reaches the pipe."""

from contextlib import suppress
from math import radians, tan
from typing import Any

import numpy as np
from shapely import LineString, Point

from geohazard.features.analyses.model.analysis_types import AnalysisType
from geohazard.features.analyses.model.fields import Values
from geohazard.features.analyses.model.results import Drawing, Line
from geohazard.refusal import msg


def drawing_of(analysis_type: AnalysisType, values: Values, scenario: str = "natural") -> Drawing:
    parts: dict[str, Any] = {}
    # A type gives its parts up to the first figure that is not there yet.
    with suppress(KeyError):
        for name, part in analysis_type.draw(values):
            parts[name] = part
    slip, water, pipe_x = parts.pop("slip", None), parts.pop("water", None), parts.pop("pipe_x", None)
    return Drawing(
        **parts,
        slips={scenario: slip} if slip else {},
        waters={scenario: water} if water else {},
        pipe=_pipe(parts.get("ground"), values.get("pipe_x_m", pipe_x), values),
    )


def reach_of(slip: Line, pipe: dict[str, float] | None) -> tuple[bool | None, str]:
    if pipe is None:
        return None, msg("Give the pipe's place on the section to learn whether it is reached.")
    gap_m = LineString(slip).distance(Point(pipe["x_m"], pipe["y_m"])) - pipe["radius_m"]
    if gap_m <= 1e-9:
        return True, msg("The slip surface cuts the pipe.")
    if slip[0][0] <= pipe["x_m"] <= slip[-1][0] and pipe["y_m"] > height_at(slip, pipe["x_m"]):
        return True, msg("The pipe lies inside the sliding mass.")
    return False, msg(
        "The slip surface misses the pipe by %(gap)s m. Run-out and deeper surfaces are not ruled out.",
        gap=f"{gap_m:.2f}",
    )


def height_at(line: Line, x_m: float) -> float:
    return float(np.interp(x_m, *np.transpose(line)))


def _pipe(ground: Line | None, x_m: float | None, values: Values) -> dict[str, float] | None:
    if not ground or x_m is None or "cover_m" not in values or not ground[0][0] <= x_m <= ground[-1][0]:
        return None
    radius_m = values.get("pipe_diameter_mm", 0) / 2000
    return {"x_m": x_m, "y_m": height_at(ground, x_m) - values["cover_m"] - radius_m, "radius_m": radius_m}


def tan_deg(degrees: float) -> float:
    return tan(radians(degrees))
