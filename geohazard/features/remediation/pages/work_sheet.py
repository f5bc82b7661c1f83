"""Work orders as a sheet, in the reader's language."""

from collections.abc import Iterable, Mapping

from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.remediation.pages.work_labels import FIELDS, STATES, order_title
from geohazard.features.remediation.store.work_lists import ListedOrder
from geohazard.files.plain_csv import Cell
from geohazard.files.plain_xlsx import Sheet
from geohazard.web import formats
from geohazard.web.grades import grade_label
from geohazard.web.language import _, translate


def sheet_of(rows: Iterable[ListedOrder], pipelines: Mapping[int, PipelineRow]) -> Sheet:
    headers = [_("Work order"), _("Pipeline"), _("Code"), _("Name"), _("Chainage"), _("Measure"), _("State")]
    headers += [*map(translate, FIELDS.values()), _("Currency"), _("Plan number")]
    headers += [_("Before the work"), _("Forecast"), _("Result found")]

    def cells(row: ListedOrder) -> list[Cell]:
        order, pipeline = row.order, pipelines[row.order.pipeline_id]
        grades = order.grade_before, order.grade_forecast, row.grade_result
        return [
            *(order.id, pipeline.name, row.code, row.name, formats.chainage(row.chainage_km, pipeline)),
            *(order_title(order), translate(STATES[order.state]), *(getattr(order, name) for name in FIELDS)),
            *(order.currency, order.plan_id, *(grade and grade_label(grade) for grade in grades)),
        ]

    return Sheet(_("Work orders"), headers, map(cells, rows))
