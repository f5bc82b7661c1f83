"""Going along the corridor for what could harm the pipe."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.common.ranges import check_range
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.core.stored_messages import packed
from geohazard.features.screening.model.processes import REACH_DEG, Stretch, worst_runs
from geohazard.features.screening.services import findings
from geohazard.features.screening.services.hillsides import (
    CLIFF_RANGE_M,
    WORKING_CELL_M,
    cliffs_above,
    slides_beside,
    windows,
)
from geohazard.features.screening.services.streams import stream_crossings
from geohazard.features.screening.store import findings as finding_table
from geohazard.features.terrain.services.ground import Ground, open_ground
from geohazard.features.terrain.services.survey_import import stations_km
from geohazard.refusal import Refusal, msg

REACH_RANGE_DEG = (20, 45)
_WINDOW_CELLS = 400
_APART_KM = 0.1
_SLIDE_WEIGHT = 0.85  # a slope that may fail ranks under a cliff at the pipe, or ground that has moved


def basis_of(ground: Ground) -> list[Any]:
    """All that a run rests on. When it differs, the run is out of date."""
    files = [
        [each.row.id, sorted(each.row.files.get("susceptibility", {}).values())] for each in ground.surveys
    ]
    return [files, round(ground.route.length_km, 4) if ground.route else None]


def screen(
    caller: Caller, on_progress: Callable[[float], None], pipeline_id: int, reach_deg: float | None = None
) -> None:
    """Replaces the last run's findings, and keeps what was decided. The reach angle stays as it was last set."""
    caller.require("planner")
    if reach_deg is None:
        with caller.store.read() as connection:
            reach_deg = (finding_table.last_run(connection, pipeline_id) or {}).get("reach_deg", REACH_DEG)
    low, high = REACH_RANGE_DEG
    check_range("reach_deg", reach_deg, low, high)
    with open_ground(caller, pipeline_id) as ground:
        ground.newest()
        if (route := ground.route) is None:
            raise Refusal(msg("screening follows the route; import that first"))
        km = stations_km(route)
        stretches, facts = _hillsides(ground, route, km, reach_deg, lambda share: on_progress(share / 2))
        stretches += stream_crossings(ground, route, km, lambda share: on_progress(0.5 + share / 2))
    ends_km = np.array([(each.worst_km, each.from_km, each.to_km) for each in stretches]).reshape(-1, 3)
    places = np.stack(route.position(ends_km.clip(route.start_km, route.end_km)), axis=-1).round(7).tolist()
    rows = [
        findings.new_row(
            pipeline_id, each.process, each.survey_id, None, place, each.score, packed(each.reason)
        )
        for each, place in zip(stretches, places, strict=True)
    ]
    facts |= {"reach_deg": reach_deg, "basis": basis_of(ground), "on": clock.today().isoformat()}
    with caller.store.write() as connection:
        findings.hold_unchanged(caller, connection, pipeline_id, ground.surveys)
        findings.renew(connection, route, pipeline_id, rows, lambda row: row.earlier_id is None)
        finding_table.put_run(connection, pipeline_id, facts)
        caller.audit(connection, "screen_terrain", "pipeline", pipeline_id, count=len(rows))


def _hillsides(
    ground: Ground, route: Route, km: Floats, reach_deg: float, on_progress: Callable[[float], None]
) -> tuple[list[Stretch], dict[str, Any]]:
    lon, lat = route.position(km)
    numbers, step_km = ground.sample(lon, lat, WORKING_CELL_M)[1], (route.end_km - route.start_km) / len(km)
    if not (surveyed := int((numbers >= 0).sum())):
        raise Refusal(msg("no survey covers the route as it now runs"))
    slides, cliffs = np.zeros((2, len(km))), np.zeros((4, len(km)))
    for number, survey in enumerate(ground.preferred):
        level = survey.level_for(WORKING_CELL_M)
        size = math.ceil(_WINDOW_CELLS * survey.cell_m * 2**level / 1000 / step_km)
        for _, part in windows(np.where(numbers == number, 0, -1), size):
            patch = survey.around(lon[part], lat[part], CLIFF_RANGE_M, level)
            slides[:, part] = slides_beside(survey, patch, level, lon[part], lat[part])
            cliffs[:, part] = cliffs_above(patch, lon[part], lat[part], reach_deg)
            on_progress(
                ((numbers >= 0) & (numbers < number)).sum() / surveyed
                + (numbers[: part[-1]] == number).sum() / surveyed
            )

    def slide_reason(at: int) -> Any:
        slope = f"{slides[1, at]:.0f}"
        if "susceptibility" in ground.preferred[numbers[at]].row.files:
            return msg("ground like that of known slides, with slopes of %(slope)s°", slope=slope)
        return msg("a slope of %(slope)s° at or beside the pipe", slope=slope)

    def cliff_reason(at: int) -> Any:
        angle, drop, away = (f"{each:.0f}" for each in cliffs[:3, at])
        return msg(
            "a cliff %(drop)s m above the pipe and %(away)s m away, at a reach angle of %(angle)s°",
            drop=drop,
            away=away,
            angle=angle,
        )

    falls = np.where(cliffs[0] > 0, np.interp(cliffs[0], (20, 32, 60, 90), (0.3, 0.55, 0.9, 1)), 0)
    stretches, unlisted_km = [], {}
    for process, scores, reason in (
        ("landslide", _SLIDE_WEIGHT * slides[0], slide_reason),
        ("rockfall", falls, cliff_reason),
    ):
        runs, unlisted = worst_runs(scores, surveyed, round(_APART_KM / step_km))
        unlisted_km[process] = round(unlisted * step_km, 1)
        for peak, first, last in runs:
            ties = first + np.flatnonzero(scores[first : last + 1] >= 0.995 * scores[peak])
            at, ends_km = ties[len(ties) // 2], (km[first] - step_km / 2, km[last] + step_km / 2)
            survey_id = ground.preferred[numbers[at]].row.id
            stretches.append(Stretch(process, survey_id, km[at], *ends_km, scores[peak], reason(at)))
    return stretches, {"surveyed_km": round(surveyed * step_km, 1), "unlisted_km": unlisted_km}
