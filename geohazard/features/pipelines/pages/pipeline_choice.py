"""Pages about one pipeline at a time, which the address names, and their long tables."""

from typing import Any

from flask import request

from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.refusal import NotFound, msg
from geohazard.web.access import current_caller
from geohazard.web.form_fields import page_asked

PAGE_ROWS = 100


def pipeline_asked() -> PipelineRow | None:
    """For a list that shows all pipelines unless the address names one."""
    return pipeline_context()["pipeline"] if request.args.get("pipeline") else None


def pipeline_context() -> dict[str, Any]:
    """`pipeline` is the one asked for, else the first, or None in an empty store."""
    known = pipelines.list_pipelines(current_caller())
    name = request.args.get("pipeline")
    pipeline = pipelines.match_name(known, name) if name else next(iter(known), None)
    if pipeline is None and (name or request.method == "POST"):
        raise NotFound(msg("there is no such pipeline"))
    page = page_asked()
    return {
        "pipelines": known,
        "pipeline": pipeline,
        "page": page,
        "rows": slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS),
        "can_edit": current_caller().can("planner"),
    }
