"""What a study takes from outside itself: the pipeline's segments, their hazard points, and a sheet."""

from pathlib import Path

from geohazard.core.caller import Caller
from geohazard.features.studies.files.study_sheet import read_values
from geohazard.features.studies.model import editing
from geohazard.features.studies.model.editing import stretch_of
from geohazard.features.studies.model.inputs import Inputs, StudySegment
from geohazard.features.studies.services import segments
from geohazard.features.studies.services.geology import geology_table, index_of
from geohazard.features.studies.services.segment_studies import SegmentStudy, add_study, change_study
from geohazard.features.studies.services.study_methods import starting_inputs
from geohazard.refusal import Refusal, msg


def start_study(caller: Caller, pipeline_id: int, method_id: str, name: str | None) -> int:
    """The method's own index system, on the pipeline's segments as they are now."""
    inputs = editing.with_segments(starting_inputs(method_id), segments_to_study(caller, pipeline_id))
    return add_study(caller, pipeline_id, method_id, name, inputs)


def segments_to_study(caller: Caller, pipeline_id: int) -> list[StudySegment]:
    return [
        StudySegment(code=each.code, from_km=each.from_km, to_km=each.to_km)
        for each in segments.segments_of(caller, pipeline_id)
    ]


def take_segments(caller: Caller, study_id: int, version: int) -> None:
    def change(study: SegmentStudy) -> Inputs:
        current = segments_to_study(caller, study.pipeline.id)
        if not current:
            raise Refusal(msg("the pipeline has no segments yet"))
        # The values of a paper's example belong to no stretch of this line.
        kept = study.inputs if study.inputs.on_route else study.inputs.changed(values={}, note=None)
        return editing.with_segments(kept, current)

    change_study(caller, study_id, version, change)


def take_geology(caller: Caller, study_id: int, version: int, family: str) -> None:
    """Fill one index from each segment's worst grade."""

    def change(study: SegmentStudy) -> Inputs:
        columns = [
            each for each in study.method.columns(study.inputs) if editing.family_of(each.id) == family
        ]
        indexes = geological_indexes(caller, study.pipeline.id, study.inputs)
        cells = {
            column.id: {at: value(index) for at, index in enumerate(indexes)}
            for column in columns
            if (value := column.from_geology)
        }
        if not cells:
            raise Refusal.at("family", msg("the study has no such index"))
        return editing.with_cells(study.inputs, cells)

    change_study(caller, study_id, version, change)


def geological_indexes(caller: Caller, pipeline_id: int, inputs: Inputs) -> list[float]:
    table = geology_table(caller)
    current = {
        stretch_of(each.from_km, each.to_km): each for each in segments.segments_of(caller, pipeline_id)
    }
    indexes = []
    for segment in inputs.segments:
        found = current.get(stretch_of(segment.from_km, segment.to_km))
        if found is None or not inputs.on_route:
            raise Refusal(msg("%(code)s is not one of the pipeline's segments now", code=segment.code))
        indexes.append(index_of(found, table))
    return indexes


def import_values(caller: Caller, study_id: int, version: int, path: Path) -> int:
    """Returns how many values were read. A blank cell leaves the study's value as it is."""
    counts: list[int] = []

    def change(study: SegmentStudy) -> Inputs:
        cells = read_values(path, study.inputs, study.method.columns(study.inputs))
        counts.extend(value is not None for column in cells.values() for value in column.values())
        return editing.with_cells(study.inputs, cells)

    change_study(caller, study_id, version, change)
    return sum(counts)
