"""What the register adds to the pipelines' pages."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists import matrix
from geohazard.features.register.store.lists import matrix_counts
from geohazard.web.panels import PanelValues


def grade_counts(caller: Caller, connection: Connection, pipelines: Sequence[PipelineRow]) -> PanelValues:
    counts = defaultdict(list)
    for count in matrix_counts.of(connection, Selection(pipeline_ids=tuple(each.id for each in pipelines))):
        counts[count.pipeline_id].append(count)
    return {"points_by_grade": {each.id: matrix.by_grade(counts[each.id]) for each in pipelines}}


def grade_counts_of_one(caller: Caller, connection: Connection, pipeline: PipelineRow) -> PanelValues:
    return grade_counts(caller, connection, [pipeline])
