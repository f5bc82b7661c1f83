"""Giving a pipeline its route, or a new one."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection

from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.common.route_joining import WIDEST_GAP_M
from geohazard.common.stationing import Stationing
from geohazard.core.caller import Caller
from geohazard.features.pipelines.files.routes import read_route
from geohazard.features.pipelines.model import markers
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.store import markers as marker_table
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Refusal, msg
from geohazard.store.dialects import lock
from geohazard.store.transaction import transaction_of

_MAX_STRETCHES_NAMED = 5


def import_route(
    caller: Caller,
    path: Path,
    pipeline_name: str,
    *,
    crs: str | None = None,
    reverse: bool = False,
    widest_gap_m: float = WIDEST_GAP_M,
    sheet: str | None = None,
    source_file: str | None = None,
    use_measures: bool = False,
) -> dict[str, Any]:
    """Points keep their coordinates and get new chainages. The same route again changes nothing."""
    caller.require("planner")
    found = read_route(path, crs=crs, reverse=reverse, widest_gap_m=widest_gap_m, sheet=sheet)
    route = Route(found.coordinates)
    warnings = list(found.warnings)
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        pipeline = pipelines.named_or_new(caller, connection, pipeline_name, warnings)
        lock(connection, "route", pipeline.id)
        old = linear_referencing.route_of(caller.store, connection, pipeline.id)
        kept = stored = marker_table.of_pipeline(connection, pipeline.id)
        stationing = pipelines.with_id(caller, connection, pipeline.id).stationing
        if use_measures:
            kept = _measured_markers(route, found.measures, stationing, warnings)
        elif offered := markers.from_measures(route, found.measures):
            warnings.append(
                msg(
                    "the route has M values, from %(first)s to %(last)s; "
                    "to make them its markers, import it with --use-measures",
                    first=stationing.written(offered[1][0].chainage_km),
                    last=stationing.written(offered[1][-1].chainage_km),
                )
            )
        is_new = old is None or not np.array_equal(old.coordinates, route.coordinates)
        if is_new or kept != stored:
            route = _calibrated(route, kept, warnings)
            if is_new:
                store_route(caller, connection, pipeline.id, route, source_file or path.name)
            if kept != stored:
                marker_table.replace(connection, pipeline.id, kept)
                details = {"file": source_file or path.name, "added": len(kept), "replaced": stored}
                caller.audit(connection, "import_markers", "pipeline", pipeline.id, **details)
            tell_followers(connection, current, pipeline.id, route, old)
    return {"pipeline": pipeline.name, "length_km": round(route.length_km, 3), "warnings": warnings}


def _measured_markers(
    route: Route, measures: Floats, stationing: Stationing, warnings: list[str]
) -> list[markers.Marker]:
    unit, posted = markers.from_measures(route, measures) or ("", [])
    counted = zip(posted, markers.counted_on(route, posted, stationing), strict=True)
    found = [marker._replace(chainage_km=km) for marker, km in counted if km is not None]
    if not found or markers.first_disorder(markers.site(route, found)):
        raise Refusal(
            msg(
                "the route has no M values that rise along it in km, m, miles or feet. "
                "If they fall, use --reverse; if they step back, add a station equation first"
            )
        )
    warnings.append(msg("the M values were read in %(unit)s, and are now the markers", unit=unit))
    return sorted(found)


def _calibrated(route: Route, stored: Sequence[markers.Marker], warnings: list[str]) -> Route:
    sited = markers.site(route, stored)
    if pair := markers.first_disorder(sited):
        raise Refusal(
            msg(
                "the markers of %(low)s km and %(high)s km would be out of order along this route: "
                "turn it round (--reverse), or remove the markers on the pipeline's page first",
                low=f"{pair[0].chainage_km:.3f}",
                high=f"{pair[1].chainage_km:.3f}",
            )
        )
    warnings += marker_warnings(sited)
    return markers.calibrate(route, stored)


def marker_warnings(sited: Sequence[markers.Sited]) -> list[str]:
    warnings: list[str] = []
    if far := [each.marker for each in sited if not each.is_near]:
        warnings.append(
            msg(
                "markers more than %(most)s m from the route are kept but not used: %(count)s, from %(km)s km",
                most=markers.FARTHEST_M,
                count=len(far),
                km=f"{min(far).chainage_km:.3f}",
            )
        )
    for low, high in markers.stretched(sited)[:_MAX_STRETCHES_NAMED]:
        warnings.append(
            msg(
                "the markers of %(low)s km and %(high)s km are %(apart)s km apart along the route: check them",
                low=f"{low.marker.chainage_km:.3f}",
                high=f"{high.marker.chainage_km:.3f}",
                apart=f"{high.along_km - low.along_km:.3f}",
            )
        )
    return warnings


def store_route(caller: Caller, connection: Connection, pipeline_id: int, route: Route, source: str) -> None:
    pipeline_table.replace_route(connection, pipeline_id, route.coordinates, route.length_km, source)
    caller.audit(connection, "import_route", "pipeline", pipeline_id, file=source, length_km=route.length_km)


def tell_followers(
    connection: Connection, current: Rules, pipeline_id: int, route: Route, old: Route | None
) -> None:
    features = transaction_of(connection).store.features
    for follow in features.hooked("stretch_follower") if old else ():
        follow(connection, pipeline_id, route, old)
    for follow in features.hooked("route_follower"):
        follow(connection, current, pipeline_id, route, old)
