"""The demo's AHP-TOPSIS studies: the paper's worked example, and one of the demo line."""

import tomllib
from collections.abc import Sequence

import numpy as np

from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.studies.model.ahp_topsis import CRITERIA_GROUP, METHOD
from geohazard.features.studies.model.inputs import Inputs, StudySegment
from geohazard.features.studies.services import segments
from geohazard.features.studies.services.geology import geology_table, index_of
from geohazard.features.studies.services.segment_studies import add_study
from geohazard.features.studies.services.study_methods import starting_inputs
from geohazard.resources import SEED

_SYNTHETIC = Text(
    en="The values are synthetic. Susceptibility to ground movement follows from the worst grade of each "
    "segment's hazard points.",
    zh="数值为合成数据。地层移动易发程度由各管段灾害点的最高风险等级得出。",
)


def add_studies(author: Caller, pipeline: PipelineRow) -> None:
    add_study(author, pipeline.id, METHOD.id, "AHP-TOPSIS: the paper's example 论文算例", worked_example())
    on_line, geology = segments.segments_of(author, pipeline.id), geology_table(author)
    inputs = synthetic_inputs(
        [StudySegment(code=each.code, from_km=each.from_km, to_km=each.to_km) for each in on_line],
        [index_of(each, geology) for each in on_line],
    )
    add_study(author, pipeline.id, METHOD.id, "AHP-TOPSIS: the whole line, synthetic 全线（合成）", inputs)


def worked_example() -> Inputs:
    paper = tomllib.loads((SEED / "studies" / "ahp-topsis-example.toml").read_text(encoding="utf-8"))
    start = starting_inputs(METHOD.id).model_dump()
    corrosion, *others = start["indexes"]
    for attribute in corrosion["children"]:
        for variable in attribute["children"]:
            variable["fields"] |= paper["ends"].get(variable["id"], {})
    count = len(paper["values"]["age"])
    each_km = paper["length_km"] / count
    return Inputs.read(
        {
            "indexes": [corrosion, *(criterion | {"children": ()} for criterion in others)],
            "segments": [
                {"code": str(n + 1), "from_km": n * each_km, "to_km": (n + 1) * each_km} for n in range(count)
            ],
            "judgements": start["judgements"],
            "weights": {CRITERIA_GROUP: paper["criteria_weights"], "under-P1": start["weights"]["under-P1"]},
            "values": paper["values"],
            "note": paper["note"],
            "on_route": False,
        }
    )


def synthetic_inputs(stretches: Sequence[StudySegment], geological_indexes: Sequence[float]) -> Inputs:
    """Made-up values about a condition that drifts along the line, so that neighbours are alike."""
    start, count = starting_inputs(METHOD.id), len(stretches)
    random = np.random.default_rng(2019)
    condition = 0.64 + 0.2 * np.sin(np.linspace(1, 15, count)) + random.normal(0, 0.07, count)
    values: dict[str, list[float]] = {}
    for variable in (node for node, _depth in start.walk() if not node.children):
        best, worst = variable.number("best"), variable.number("worst")
        if variable.fields.get("source") == "geology":
            scores = np.array(geological_indexes)
        else:
            scores = np.clip(condition + random.normal(0, 0.15, count), 0.02, 0.98)
        decimals = 0 if abs(best - worst) >= 5 else 3
        values[variable.id] = (worst + scores * (best - worst)).round(decimals).tolist()
    return start.changed(segments=stretches, values=values, note=_SYNTHETIC)
