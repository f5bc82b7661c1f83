"""Writing the selected points to a file, from one state of the store and in flat memory."""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.core.caller import Caller
from geohazard.features.exchange.files.export.contents import Export, ExportedLine, ExportedPoint
from geohazard.features.exchange.store import export
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.line_drawing import drawing_of
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.store import answers as answer_table
from geohazard.features.register.store.lists import ranking
from geohazard.features.rules.services import rules
from geohazard.files.replacing import replacing

_CHUNK_ROWS = 2000

Writer = Callable[[Export, Path], None]


@collecting_seldom()
def export_points(
    caller: Caller,
    selection: Selection,
    path: Path,
    write: Writer,
    on_progress: Callable[[float], None] = lambda _: None,
) -> Export:
    """Returns what was written. On any failure, a file that was at `path` is left as it was."""
    caller.require("viewer")
    with replacing(path) as draft, caller.store.read() as connection:
        selection = narrow_to_visible(caller, connection, selection)
        census = export.census(connection, selection)
        chosen_ids = census.pipeline_ids or selection.pipeline_ids or ()
        chosen = [each for each in pipelines.visible(caller, connection) if each.id in chosen_ids]
        synthetic_ids = {each.id for each in chosen if each.synthetic}

        def lines() -> list[ExportedLine]:
            routes = linear_referencing.routes_of(caller.store, connection, [each.id for each in chosen])
            drawn = {each.name: drawing_of(routes.get(each.id), each.stationing) for each in chosen}
            return [ExportedLine(name, line.path, line.posts) for name, line in drawn.items() if line.path]

        contents = Export(
            points=_points(connection, selection, census, synthetic_ids, on_progress),
            count=census.count,
            kinds=frozenset(census.kinds),
            attribute_names=list(census.attribute_names),
            has_outlines=census.has_outlines,
            synthetic=bool(synthetic_ids),
            pipelines=[each.name for each in chosen],
            lines=lines,
            catalogue=rules.in_force(caller.store, connection).catalogue,
            made_on=clock.today(),
            stationings={each.name: each.stationing for each in chosen},
        )
        write(contents, draft)
    return contents


def _points(
    connection: Connection,
    selection: Selection,
    census: export.Census,
    synthetic_ids: Collection[int],
    on_progress: Callable[[float], None],
) -> Iterator[ExportedPoint]:
    after, done = None, 0
    while page := ranking.page(connection, selection, _CHUNK_ROWS, after):
        answers = answer_table.of_inspections(connection, [p.inspection_id for p in page if p.inspection_id])
        outlines = export.outlines_of(connection, [p.id for p in page]) if census.has_outlines else {}
        work = export.work_of(connection, [p.id for p in page])
        for point in page:
            yield ExportedPoint(
                point.pipeline,
                point.code,
                point.name,
                point.kind,
                point.kind_wording,
                point.lon,
                point.lat,
                point.chainage_km,
                point.offset_m,
                point.grade,
                point.provisional,
                point.p_r,
                point.p_r_min,
                point.e,
                point.inspected_on,
                point.next_due,
                point.matrix_grade,
                point.floors_text(),
                point.mitigate_by,
                point.status,
                *work[point.id],
                point.pipeline_id in synthetic_ids,
                answers.get(point.inspection_id, {}),
                point.attributes,
                outlines.get(point.id),
            )
        after, done = page[-1].key, done + len(page)
        on_progress(done / census.count)
