"""The demo's analyses: one of each sort, each on a point of a kind that suits it."""

import json

from geohazard.core.caller import Caller
from geohazard.features.analyses.services import analyses
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store.lists import ranking
from geohazard.resources import SEED

_CANDIDATES = 10


def add_analyses(author: Caller, pipeline: PipelineRow) -> None:
    """On the worst points. The example that names `grades` contradicts them, so the review list has an entry."""
    used: list[int] = []
    for example in json.loads((SEED / "demo_analyses.json").read_text(encoding="utf-8")):
        kinds, grades = tuple(example["kinds"]), tuple(example.get("grades", ()))
        with author.store.read() as connection:
            fitting = ranking.page(connection, Selection((pipeline.id,), kinds, grades), _CANDIDATES)
            fitting = fitting or ranking.page(connection, Selection((pipeline.id,), kinds), _CANDIDATES)
        if fitting:
            point_id = min((point.id for point in fitting), key=used.count)
            used.append(point_id)
            analyses.save_analysis(author, point_id, example["inputs"], "Synthetic section 合成剖面")
