"""A study after a new route, a colleague's save, new judgements and a second upload."""

import re
from html import unescape

import pytest

from geohazard.features.demo.services.topsis import synthetic_inputs
from geohazard.features.studies.model.inputs import StudySegment
from geohazard.features.studies.model.segments import Flaw, SegmentSpan, flaws
from geohazard.features.studies.services import segments, study_values
from geohazard.features.studies.services.segment_studies import add_study, show_segment_study
from tests.support.web import on_sqlite


@pytest.fixture
def study_id(register, planner):
    register.route()
    segments.cut_segments(planner, 1, 8)
    inputs = synthetic_inputs(study_values.segments_to_study(planner, 1), [0.1, 0.9])
    return add_study(planner, 1, "ahp-topsis", "One", inputs)


def test_segments_stay_on_their_ground(study_id, register, planner):
    before = show_segment_study(planner, study_id).outcome.segments
    register.route([[109, 38.1], [109, 38]])
    after = show_segment_study(planner, study_id).outcome.segments
    assert [(each.code, each.score) for each in after] == [(each.code, each.score) for each in before]
    ends = [km for each in after for km in (each.from_km, each.to_km)]
    assert ends == pytest.approx([3.1, 11.1, 0, 3.1], abs=0.002)
    assert [each.code for each in segments.segments_of(planner, 1)] == [after[1].code, after[0].code]
    register.route([[109, 38], [109, 38.02]])
    assert not show_segment_study(planner, study_id).inputs.on_route


def test_what_counts_as_a_flaw():
    found = flaws([SegmentSpan("A", 0, 4, {}), SegmentSpan("B", 12, 14, {})], (0, 10))
    assert found == [Flaw(4, 10), Flaw(12, 14, ("B",), is_off_route=True)]
    touching = [StudySegment(code="A", from_km=0, to_km=1.0004), StudySegment(code="B", from_km=1, to_km=2)]
    assert len(synthetic_inputs(touching, [0.5, 0.5]).segments) == 2


@on_sqlite
def test_two_people_fill_one_grid(study_id, planner, client_as):
    client, path = client_as("planner"), f"/studies/{study_id}/values"
    page = client.get(path).text.split('class="study-form"')[1].split("</form>")[0]
    start = {name: unescape(value) for name, value in re.findall('name="([^"]*)" value="([^"]*)"', page)}
    first = next(name for name in start if name.startswith("cell-0-"))
    second = first.replace("cell-0-", "cell-1-")
    for changes, status in (({first: "0.25"}, 302), ({second: "0.75"}, 302), ({first: "0.5"}, 409)):
        assert client.submit(path, start | changes).status_code == status
    assert show_segment_study(planner, study_id).inputs.cells(first.removeprefix("cell-0-")) == (0.25, 0.75)


@on_sqlite
def test_new_judgements_displace_weights_that_were_left_as_they_were(study_id, planner, client_as):
    study = show_segment_study(planner, study_id)
    group = next(each for each in study.method.groups(study.inputs) if each.id == "under-P1")
    size, weights = len(group.items), study.inputs.weights[group.id]
    form = {f"weight-{key}": weight for key, weight in weights.items()} | {"version": study.row.version}
    form |= {f"pair-{i}-{j}": 0 for i in range(size) for j in range(i + 1, size)}
    client_as("planner").submit(f"/studies/{study_id}/judgements?group={group.id}", form)
    used = show_segment_study(planner, study_id).outcome.summary["weights"]
    assert [used[item.id] for item in group.items] == pytest.approx([1 / size] * size)


@on_sqlite
def test_votes_that_are_moved_in_the_template_count_once(study_id, planner, tmp_path):
    fuzzy_id = study_values.start_study(planner, 1, "fuzzy-evaluation", "Votes")
    study = show_segment_study(planner, fuzzy_id)
    one, other = (column.id for column in study.method.columns(study.inputs)[:2])
    for version, votes in ((1, "5,"), (2, ",5")):
        path = tmp_path / "votes.csv"
        path.write_text(f"[@code],[{one}],[{other}]\n{study.inputs.segments[0].code.lower()},{votes}\n")
        study_values.import_values(planner, fuzzy_id, version, path)
    inputs = show_segment_study(planner, fuzzy_id).inputs
    assert (inputs.cells(one)[0], inputs.cells(other)[0]) == (None, 5)
