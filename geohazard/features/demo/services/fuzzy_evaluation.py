"""The demo's fuzzy comprehensive evaluation: the paper's worked example."""

import tomllib
from itertools import combinations

from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.studies.model.inputs import Inputs, Judged
from geohazard.features.studies.services.segment_studies import add_study
from geohazard.features.studies.services.study_methods import starting_inputs
from geohazard.methods.fuzzy_evaluation import LEVELS
from geohazard.resources import SEED

_METHOD = "fuzzy-evaluation"


def add_example(caller: Caller, pipeline: PipelineRow) -> None:
    add_study(caller, pipeline.id, _METHOD, "Paper's example: fuzzy evaluation 论文算例", example_inputs())


def example_inputs() -> Inputs:
    example = tomllib.loads((SEED / "studies" / f"{_METHOD}-example.toml").read_text(encoding="utf-8"))
    panel, start = example.pop("panel"), starting_inputs(_METHOD)
    leading = panel["leading"]
    judgements = {
        criterion.id: [
            Judged(first=one.id, second=other.id, step=(one.id in leading) - (other.id in leading))
            for one, other in combinations(criterion.children, 2)
        ]
        for criterion in start.indexes
    }
    values = {
        f"{index}.{level}": [share]
        for index, shares in panel["memberships"].items()
        for level, share in zip(LEVELS, shares, strict=True)
    }
    return start.changed(**example, judgements=judgements, values=values)
