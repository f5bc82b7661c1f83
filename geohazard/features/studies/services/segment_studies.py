"""Studies of segments: each save computes the results again, or records what is missing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.core.stored_messages import packed, unpacked
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.studies.model.completeness import outcome_of
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.study_method import Missing, SegmentMethod, SegmentResult, StudyOutcome
from geohazard.features.studies.services import studies
from geohazard.features.studies.services.studies import Json
from geohazard.features.studies.services.study_methods import method_with_id, segment_methods
from geohazard.features.studies.store.studies import StoredStudy, StudyRow
from geohazard.refusal import NotFound, msg

_RESULTS_FORMAT = 1


@dataclass(frozen=True)
class SegmentStudy:
    stored: StoredStudy
    pipeline: PipelineRow
    method: SegmentMethod

    @property
    def row(self) -> StudyRow:
        return self.stored.row

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs.read(self.stored.inputs)

    @cached_property
    def outcome(self) -> StudyOutcome | None:
        """As it was computed when the study was saved."""
        results = self.stored.results
        if results is None:
            return None
        segments = [SegmentResult(*each) for each in results["segments"]]
        return StudyOutcome(segments, results["summary"], unpacked(results["warnings"]))

    @cached_property
    def missing(self) -> list[Missing]:
        return [] if self.row.is_complete else outcome_of(self.method, self.inputs)[1]


def show_segment_study(caller: Caller, study_id: int) -> SegmentStudy:
    with caller.store.read() as connection:
        stored = studies.with_id(caller, connection, study_id)
        pipeline = pipelines.with_id(caller, connection, stored.row.pipeline_id)
    if stored.row.method not in segment_methods():
        raise NotFound(msg("this is not a study of segments"))
    return SegmentStudy(stored, pipeline, method_with_id(stored.row.method))


def add_study(caller: Caller, pipeline_id: int, method_id: str, name: str | None, inputs: Inputs) -> int:
    """A study from inputs that are at hand, such as a paper's example."""
    caller.require("planner")
    return studies.create_study(
        caller, pipeline_id, method_id, name, *_documents(method_with_id(method_id), inputs)
    )


def change_study(
    caller: Caller, study_id: int, version: int, change: Callable[[SegmentStudy], Inputs]
) -> None:
    """`change` gives the new inputs from the study as it stands, or refuses."""
    caller.require("planner")
    study = show_segment_study(caller, study_id)
    if version != study.row.version:
        raise stale_edit()
    studies.save_study(caller, study_id, version, *_documents(study.method, change(study)))


def _documents(method: SegmentMethod, inputs: Inputs) -> tuple[Json, Json | None]:
    outcome, _missing = outcome_of(method, inputs)
    if outcome is None:
        return inputs.model_dump(mode="json"), None
    results = {
        "format": _RESULTS_FORMAT,
        "segments": [list(each) for each in outcome.segments],
        "summary": dict(outcome.summary),
        "warnings": packed(list(outcome.warnings)),
    }
    return inputs.model_dump(mode="json"), results


def list_with_results(caller: Caller) -> list[StudyRow]:
    with caller.store.read() as connection:
        return with_results(caller, connection)


def with_results(caller: Caller, connection: Connection) -> list[StudyRow]:
    methods = segment_methods()
    return [row for row in studies.visible(caller, connection) if row.is_complete and row.method in methods]
