"""The demo's synthetic pipe data, two in-line runs, a slide that strains the pipe, and a span."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.row_import import RowImport
from geohazard.features.integrity.services import pipe_checks
from geohazard.features.integrity.services.run_import import import_run
from geohazard.features.integrity.services.section_import import import_sections
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.points import points
from geohazard.features.register.store.lists import ranking
from geohazard.features.rules.model.records import SOIL_SLIDES
from geohazard.files.plain_csv import Cell, write_csv

_NAME = "Synthetic example 合成示例"
_SLIDE = {"movement_m": 0.22, "length_m": 35, "angle_deg": 75, "plunge_deg": 0, "warming_c": 15}
_SOIL = {"friction_deg": 24, "cohesion_kpa": 20, "try_friction_deg": 28}
_CHECKED_DAYS_AGO = 150


def add_steel(author: Caller, pipeline: PipelineRow) -> None:
    route = pipelines.show_line(author, pipeline.id).route
    assert route
    with author.store.read() as connection:
        slides, rivers = (
            ranking.page(connection, Selection((pipeline.id,), kinds), 1)
            for kinds in (SOIL_SLIDES, ("river_washout",))
        )
    with TemporaryDirectory() as folder:

        def table(name: str, headers: str, rows: Iterable[Sequence[Cell]]) -> RowImport:
            write_csv(Path(folder, name), headers.split(","), rows)
            return RowImport(Path(folder, name), pipeline.name)

        pipe = pipeline.diameter_mm, pipeline.wall_mm, "X60", pipeline.pressure_mpa, "FBE", 1.5, 1997

        sections = [(0, round(route.end_km, 3), *pipe, "unknown")]
        headers = "from,to,diameter,wall,grade,pressure,coating,cover,year,weld_quality"
        import_sections(author, table("synthetic-pipe.csv", headers, sections))
        for slide in slides:
            for days_ago, strain_pct in ((1250, 0.09), (_CHECKED_DAYS_AGO, 0.19)):
                run = table(
                    "synthetic-run.csv",
                    "chainage,type,strain (%)",
                    [(slide.chainage_km, "strain", strain_pct)],
                )
                import_run(author, run, clock.today() - timedelta(days_ago))
    for found, sort_id, typed in ((slides, "strain", _SLIDE | _SOIL), (rivers, "span", {"span_m": 11})):
        for point in found:
            sort = pipe_checks.SORTS[sort_id]
            values = pipe_checks.starting_values(author, points.show_point(author, point.id), sort) | typed
            values |= {"try_wall_mm": round(1.5 * values["wall_mm"], 1)}
            pipe_checks.save_check(
                author, point.id, sort, values, clock.today() - timedelta(_CHECKED_DAYS_AGO), _NAME
            )
