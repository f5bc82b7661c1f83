import pytest

from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.services import studies
from geohazard.refusal import Conflict, NotFound, Refusal


def test_a_study_is_saved_only_from_its_latest_version(planner):
    line = pipelines.add_pipeline(planner, pipelines.PipelineDetails("Line"))
    with pytest.raises(Refusal, match="no such work order"):
        studies.create_study(planner, line.id, "kent", "First", {}, None, work_order_id=5)
    study_id = studies.create_study(planner, line.id, "kent", "First", {"format": 1}, None)
    copy_id = studies.copy_study(planner, study_id, "Second")
    studies.save_study(planner, study_id, 1, {"format": 1, "x": 0.1}, {"score": 2.5})
    with pytest.raises(Conflict):
        studies.save_study(planner, study_id, 1, {}, None)
    assert studies.show_study(planner, study_id)[1:] == ({"format": 1, "x": 0.1}, {"score": 2.5})
    assert studies.show_study(planner, copy_id)[1:] == ({"format": 1}, None)
    studies.remove_study(planner, copy_id, 1)
    with pytest.raises(NotFound):
        studies.show_study(planner, copy_id)
