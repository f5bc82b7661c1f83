"""Points' lines and areas, for a map to draw."""

from collections.abc import Sequence
from typing import Any

import shapely
from shapely.geometry import mapping

from geohazard.common.ranges import check_range
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store.lists.outlines import outlines_wkb

MAX_OUTLINES = 200
_TOLERANCE_DEG = 2e-6  # about 20 cm


def outlines_of(caller: Caller, point_ids: Sequence[int]) -> dict[int, dict[str, Any]]:
    """GeoJSON geometries, for those of the points that have one."""
    caller.require("viewer")
    check_range("point", len(point_ids), 0, MAX_OUTLINES)
    with caller.store.read() as connection:
        possible = [each for each in point_ids if 0 < each < 2**63]
        found = outlines_wkb(connection, possible, pipelines.visible_ids_query(caller))
    return {
        point_id: dict(mapping(shapely.from_wkb(wkb).simplify(_TOLERANCE_DEG)))
        for point_id, wkb in found.items()
    }
