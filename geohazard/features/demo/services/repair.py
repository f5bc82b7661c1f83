"""The worked example of Yu et al. 2018, as a repair study."""

from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.studies.services import repair_studies
from geohazard.methods.maintenance import INDEXES

_TABLE_7 = (2, 1, 2, 3, 1, 2, 1, 3, 2, 3, 2, 1, 2, 3, 2, 4, 3, 3)


def add_repair(caller: Caller, pipeline: PipelineRow) -> None:
    name = "Worked example: the Gangqing repair (Yu et al. 2018)"
    repair_studies.start(caller, pipeline.id, name, dict(zip(INDEXES, _TABLE_7, strict=True)))
