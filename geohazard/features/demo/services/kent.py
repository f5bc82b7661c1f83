"""The demo's Kent studies: the paper's worked example, and one of the demo line."""

import numpy as np

from geohazard.common.pairwise import pairs_of
from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.studies.model.inputs import Inputs, Judged
from geohazard.features.studies.model.kent_history import FACTORS
from geohazard.features.studies.services import segments
from geohazard.features.studies.services.geology import geology_table, index_of
from geohazard.features.studies.services.segment_studies import add_study
from geohazard.features.studies.services.study_methods import starting_inputs

_FAILURES = (48, 38, 0, 4, 0)
# The upper triangle of the paper's matrix, row by row, in tenths.
_JUDGEMENTS = (
    *((6, 6, 7), (7, 8, 9), (7, 7, 8), (8, 8, 9)),
    *((8, 8, 9), (7, 7, 8), (7, 8, 8)),
    *((3, 4, 4), (4, 4, 6)),
    (6, 6, 8),
)
_SCORE_RANGES = ((42, 84), (57, 73), (82, 92), (61, 83), (75, 98))
_NOTE = {
    "en": "The Qingha line of Dong et al. (2014): the failures and judgements are the paper's. It prints no "
    "segments, so these two take the low and high ends of its scores, with synthetic lengths and leak impacts.",
    "zh": "Dong 等（2014）的庆哈输油管道算例：失效次数和判断取自论文。论文未列出管段，"
    "这两个管段分别取其评分范围的下限和上限，长度和泄漏影响为合成数据。",
}
_SYNTHETIC = {
    "en": "The scores are synthetic, and the failures and judgements are those of the paper's line. The geological "
    "score follows from the worst grade of each segment's hazard points.",
    "zh": "评分为合成数据，失效次数和判断取自论文算例。地质灾害评分由各管段灾害点的最高风险等级得出。",
}


def paper_example() -> Inputs:
    start = starting_inputs("kent")
    ids = [factor.id for factor in start.indexes]
    judged = [
        Judged(first=ids[i], second=ids[j], step=middle - 5, low=low - 5, high=high - 5)
        for (i, j), (low, middle, high) in zip(pairs_of(len(ids)), _JUDGEMENTS, strict=True)
    ]
    leak = {"leak.product_hazard": (9, 9), "leak.leak_score": (4, 4), "leak.population_score": (3, 1)}
    return start.changed(
        segments=[{"code": "A", "from_km": 0, "to_km": 12}, {"code": "B", "from_km": 12, "to_km": 42}],
        judgements={FACTORS: judged},
        values=dict(zip(ids, _SCORE_RANGES, strict=True)) | leak,
        own={"length_km": 183.3, "years": 7, "counts": dict(zip(ids, _FAILURES, strict=True))},
        note=_NOTE,
        on_route=False,
    )


def add_studies(caller: Caller, pipeline: PipelineRow) -> None:
    example = paper_example()
    add_study(caller, pipeline.id, "kent", "Kent: the paper's example 论文算例", example)
    on_line, geology = segments.segments_of(caller, pipeline.id), geology_table(caller)
    random, count = np.random.default_rng(2014), len(on_line)
    ranges = {column: example.numbers(column) for column in example.values}
    values = {
        column: random.uniform(min(ends), max(ends), count).round().tolist()
        for column, ends in ranges.items()
    }
    values["geohazard"] = [round(100 * index_of(each, geology)) for each in on_line]
    stretches = [{"code": each.code, "from_km": each.from_km, "to_km": each.to_km} for each in on_line]
    inputs = example.changed(segments=stretches, values=values, note=_SYNTHETIC, on_route=True)
    add_study(caller, pipeline.id, "kent", "Kent: the whole line, synthetic 全线（合成）", inputs)
