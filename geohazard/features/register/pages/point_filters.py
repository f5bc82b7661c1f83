"""The filters of a page of points, from its address and back into links. See register/point_filters.html."""

from typing import Any
from urllib.parse import urlencode

from flask import request

from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists import point_filter_parser
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services import rules
from geohazard.web.access import current_caller
from geohazard.web.formats import kind_label

_FILTERS = (
    *("q", "pipeline", "kind", "grade", "from", "to", "due", "provisional", "pending"),
    *("probability", "consequence", "bbox", "inspector", "unassigned"),
    *("status", "min_offset", "max_offset", "column", "value", "as_of", "known_on"),
)
_MAY_HOLD_COMMAS = ("kind", "grade")


def selection_asked() -> Selection:
    return point_filter_parser.select_points(
        current_caller(), request.args.to_dict(flat=False), as_posted=True
    )


def filters_asked() -> dict[str, list[str]]:
    """The filters that are not blank, as typed, so that a refused one can be shown again."""
    asked = {}
    for name in _FILTERS:
        texts = request.args.getlist(name)
        if name in _MAY_HOLD_COMMAS:
            texts = [word for text in texts for word in text.split(",")]
        if texts := [text.strip() for text in texts if text.strip()]:
            asked[name] = list(dict.fromkeys(texts))
    return asked


def filtered_address(path: str, **changes: object) -> str:
    """Another page of the same points. A change replaces a filter, and None removes it."""
    query = {name: value for name, value in (filters_asked() | changes).items() if value is not None}
    return request.script_root + path + (f"?{urlencode(query, doseq=True)}" if query else "")


def filter_context() -> dict[str, Any]:
    caller = current_caller()
    kinds = [*rules.current_rules(caller).catalogue.kinds_by_id, UNCLASSIFIED]
    return {
        "filters": filters_asked(),
        "filtered_address": filtered_address,
        "pipeline_options": [(each.name, each.name) for each in pipelines.list_pipelines(caller)],
        "kind_options": [(kind, kind_label(kind)) for kind in kinds],
    }
