"""Comparing the two newest surveys: what rose or sank, and who should go and look."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.stored_messages import packed
from geohazard.features.pipelines.services.linear_referencing import places_of
from geohazard.features.screening.model.processes import CHANGE
from geohazard.features.screening.services import change_visits, findings
from geohazard.features.screening.services.differences import Area, Changes, Pair
from geohazard.features.screening.store import findings as finding_table
from geohazard.features.screening.store.findings import FindingRow, Site
from geohazard.features.terrain.services import survey_files, surveys
from geohazard.features.terrain.services.ground import Ground, open_ground
from geohazard.features.terrain.store import surveys as survey_table
from geohazard.files.rasters.grid import Box
from geohazard.files.rasters.pyramid import Raster, write_pyramid
from geohazard.refusal import Message, Refusal, msg

MAX_LISTED = 500
CORRIDOR_M = 500
_AT_POINT_M = 30


def compare(
    caller: Caller, on_progress: Callable[[float], None], pipeline_id: int, align: bool = True
) -> dict[str, Any]:
    """Safe to repeat: a visit that was called for keeps its day."""
    caller.require("planner")
    with open_ground(caller, pipeline_id) as ground, TemporaryDirectory(prefix="geohazard-") as folder:
        pair, blocks = _newest_pair(ground)
        alignment = pair.aligned(blocks, fit=align)
        changes = Changes(pair, alignment)
        paths = write_pyramid(Path(folder), pair.grid, changes.blocks(blocks, on_progress))[0]
        areas = changes.areas()
        with caller.store.read() as connection:
            sites = [
                each for each in finding_table.sites_of(connection, pipeline_id) if each.status == "active"
            ]
        touched = _sites_at(pair, areas, sites, paths[0])
        listed = _described(ground, pair, areas, touched)
        result = {
            "shift_m": [round(each, 3) for each in alignment.shift_m],
            "detection_limit_m": round(alignment.detection_limit_m, 3),
            "gain_m3": round(sum(each.volume_m3 for each in areas if each.volume_m3 > 0), 1),
            "loss_m3": round(sum(-each.volume_m3 for each in areas if each.volume_m3 < 0), 1),
            "net_m3": round(changes.net_m3, 1),
            "compared_km2": round(changes.compared_m2 / 1e6, 3),
            "surveyed_on": [each.row.surveyed_on.isoformat() for each in (pair.earlier, pair.later)],
            "areas": listed[:MAX_LISTED],
        }
        warnings = _warnings(pair, align, len(areas))
        facts = result | {"earlier_id": pair.earlier.row.id, "warnings": packed(warnings)}
        with (
            survey_files.kept(caller.store, paths, pair.level) as files,
            surveys.changing(caller.store) as (connection, freed),
        ):
            findings.hold_unchanged(caller, connection, pipeline_id, [pair.later, pair.earlier])
            facts["on"] = clock.today().isoformat()
            freed += survey_table.put_layer(connection, pair.later.row.id, CHANGE, files, facts)
            _keep_findings(connection, ground, pair, areas, listed)
            reasons = {
                site.id: _reason(pair, area)
                for area, at in zip(areas[::-1], touched[::-1], strict=True)
                for site in at
            }
            change_visits.call_for(connection, ground.pipeline, pair.later.row, pair.earlier.row, reasons)
            caller.audit(connection, "compare_surveys", "pipeline", pipeline_id, count=len(areas))
    return result | {"warnings": warnings}


def comparisons(ground: Ground) -> list[dict[str, Any]]:
    """Those that are stored, newest first. An area belongs to the ground, so it is placed on today's route."""
    found = []
    for facts in filter(None, (survey.row.layers.get(CHANGE) for survey in ground.surveys)):
        areas = facts["areas"]
        places = places_of(ground.route, [each["lon"] for each in areas], [each["lat"] for each in areas])
        placed = [area | place._asdict() for area, place in zip(areas, places, strict=True)]
        found.append(facts | {"areas": placed})
    return found


def _newest_pair(ground: Ground) -> tuple[Pair, list[Box]]:
    """Neighbouring tiles of one flight share a rim, so two of one day are taken only if there are no others."""
    pairs = sorted(
        combinations(ground.surveys, 2), key=lambda two: two[0].row.surveyed_on == two[1].row.surveyed_on
    )
    for later, earlier in pairs:
        if blocks := (pair := Pair(later, earlier)).shared_blocks():
            return pair, blocks
    raise Refusal(msg("a comparison needs two surveys of the same ground"))


def _sites_at(pair: Pair, areas: Sequence[Area], sites: Sequence[Site], path: Path) -> list[list[Site]]:
    """For each area, the points on it or beside it."""
    rows, columns = pair.grid.cells_at([each.lon for each in sites], [each.lat for each in sites])
    rim, changed = math.ceil(_AT_POINT_M / pair.cell_m), Raster(path, pair.grid)
    touched: list[list[Site]] = []
    for area in areas:
        top, left, height, width = area.box.padded(rim)
        near = np.flatnonzero(
            (rows >= top) & (rows < top + height) & (columns >= left) & (columns < left + width)
        )
        around = ((at, Box.around(rows[at], columns[at], rim).within(area.box)) for at in near.tolist())
        touched.append([sites[at] for at, box in around if (changed.read(box) * area.volume_m3 > 0).any()])
    changed.close()
    return touched


def _described(
    ground: Ground, pair: Pair, areas: Sequence[Area], touched: Sequence[Sequence[Site]]
) -> list[dict[str, Any]]:
    lon, lat = pair.grid.lon_lat([each.row for each in areas], [each.column for each in areas])
    places = places_of(ground.route, lon.round(7).tolist(), lat.round(7).tolist())
    return [
        place._asdict()
        | {"volume_m3": round(area.volume_m3, 1), "area_m2": round(area.area_m2)}
        | {
            "peak_m": round(math.copysign(area.peak_m, area.volume_m3), 2),
            "point": at[0].code if at else None,
        }
        | {"point_id": at[0].id if at else None}
        for area, place, at in zip(areas, places, touched, strict=True)
    ]


def _reason(pair: Pair, area: Area) -> Message:
    figures = {"volume": f"{abs(area.volume_m3):,.0f}", "peak": f"{area.peak_m:.1f}"}
    figures |= {"first": str(pair.earlier.row.surveyed_on), "last": str(pair.later.row.surveyed_on)}
    if area.volume_m3 < 0:
        return msg(
            "the ground sank by up to %(peak)s m and lost %(volume)s m³, from %(first)s to %(last)s",
            **figures,
        )
    return msg(
        "the ground rose by up to %(peak)s m and gained %(volume)s m³, from %(first)s to %(last)s", **figures
    )


def _keep_findings(
    connection: Connection,
    ground: Ground,
    pair: Pair,
    areas: Sequence[Area],
    listed: Sequence[dict[str, Any]],
) -> None:
    """Change in the corridor that no point stands for."""
    if (route := ground.route) is None:
        return
    ids = pair.later.row.id, pair.earlier.row.id
    rows: list[FindingRow] = []
    for area, shown in zip(areas, listed, strict=True):
        reach_m = math.hypot(area.box.height, area.box.width) * pair.cell_m / 2
        if shown["point"] is None and shown["offset_m"] - reach_m <= CORRIDOR_M and len(rows) < MAX_LISTED:
            lon, lat = pair.grid.lon_lat(*pair.grid.outline(area.box))
            km, offset_m = route.locate(lon, lat)
            places = [
                [shown["lon"], shown["lat"]],
                *([lon[at], lat[at]] for at in (km.argmin(), km.argmax())),
            ]
            size = np.interp(math.log10(abs(area.volume_m3)), (1, 4), (0.5, 1))
            score = size * np.interp(offset_m.min(), (30, CORRIDOR_M), (1, 0.4))
            rows.append(
                findings.new_row(ground.pipeline.id, CHANGE, *ids, places, score, packed(_reason(pair, area)))
            )
    findings.renew(
        connection, route, ground.pipeline.id, rows, lambda row: (row.survey_id, row.earlier_id) == ids
    )


def _warnings(pair: Pair, align: bool, count: int) -> list[str]:
    warnings: list[str] = []
    if not align:
        warnings.append(msg("the surveys were not aligned, so any shift between them shows as change"))
    if pair.later.row.surveyed_on == pair.earlier.row.surveyed_on:
        warnings.append(msg("both surveys have one date, so the one imported last was taken as the later"))
    if count > MAX_LISTED:
        warnings.append(
            msg("of %(count)s areas, the largest %(most)s are listed", count=count, most=MAX_LISTED)
        )
    return warnings
