"""The pipe at any chainage: its section's data, with the pipeline's own for what that leaves blank."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Self

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.integrity.model.pipe import Pipe
from geohazard.features.integrity.store import sections
from geohazard.features.integrity.store.sections import PipeSection
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow


class PipeData:
    def __init__(self, pipeline: PipelineRow, its_sections: Sequence[PipeSection]) -> None:
        self.pipeline = pipeline
        self._sections = its_sections
        self._whole = Pipe(pipeline.diameter_mm, pipeline.wall_mm, pressure_mpa=pipeline.pressure_mpa)

    @classmethod
    def read(cls, connection: Connection, pipeline: PipelineRow) -> Self:
        return cls(pipeline, sections.of_pipeline(connection, pipeline.id))

    def section_at(self, chainage_km: float | None) -> PipeSection | None:
        if chainage_km is None:
            return None
        after = bisect_right(self._sections, chainage_km, key=lambda section: section.from_km)
        return self._sections[after - 1] if after and chainage_km <= self._sections[after - 1].to_km else None

    def at(self, chainage_km: float | None) -> Pipe:
        section = self.section_at(chainage_km)
        return section.pipe.over(self._whole) if section else self._whole


def list_sections(caller: Caller, pipeline_id: int) -> Sequence[PipeSection]:
    with caller.store.read() as connection:
        return sections.of_pipeline(connection, pipelines.with_id(caller, connection, pipeline_id).id)
