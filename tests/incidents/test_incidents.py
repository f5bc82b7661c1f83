import pytest

from geohazard.core.row_import import RowImport
from geohazard.features.incidents.services import incidents
from geohazard.features.incidents.services.incident_import import import_incidents
from geohazard.features.pipelines.services.pipelines import list_pipelines
from geohazard.files.options import ReadOptions
from geohazard.refusal import Conflict, Refusal

RELEASES = ReadOptions(where=[("Company", "Trans Mountain"), ("Incident Types", "Release")])
MADE_UP = """Incident Number,Incident Types,Reported Date,Company,Latitude,Longitude,What happened category
I-1,Release of Substance,6/13/2020,Trans Mountain Ltée,38.05,109,"Corrosion and Cracking, Gremlins"
I-2,"Fire, Release of Substance",1/2/2015,Trans Mountain Ltée,38.05,110,External Interference
I-3,Fire,1/2/2015,Trans Mountain Ltée,38.05,109,Other Causes
I-4,Release of Substance,1/2/2015,Neighbour,38.05,109,Other Causes
"""


def counts(caller, line):
    return {cause: count for cause, count in incidents.failure_history(caller, line).counts.items() if count}


def test_the_canadian_file(register, planner, shared_data):
    register.route([[-113.36, 53.55], [-122.93, 49.27]])
    summary = import_incidents(planner, RowImport(shared_data / "incidents/canada.csv", "Line", RELEASES))
    assert (summary.added, summary.outside, summary.rejected) == (12, 1416, 0)
    line = list_pipelines(planner)[0].id
    assert counts(planner, line) == {
        "third_party": 4,
        "corrosion": 2,
        "misoperation": 3,
        "defect": 5,
        "equipment": 4,
    }
    assert incidents.failure_history(planner, line).unmapped == 1


def test_from_a_made_up_file_to_rates(register, planner, tmp_path):
    register.route()
    line, path = list_pipelines(planner)[0].id, tmp_path / "incidents.csv"
    path.write_text(MADE_UP, encoding="cp1252")
    summary = import_incidents(planner, RowImport(path, "Line", RELEASES))
    assert (summary.added, summary.outside) == (2, 2)
    record = incidents.show_record(planner, line)
    assert [each.is_far for each in record.incidents] == [False, True]
    assert (record.history.unmapped, record.history.rate_per_km_year("corrosion")) == (1, None)
    incidents.set_counting(planner, line, 0, 2011, 2020, {"Gremlins": "corrosion"})
    assert counts(planner, line) == {"corrosion": 1, "third_party": 1}
    history = incidents.failure_history(planner, line)
    assert history.unmapped == 0
    assert history.rate_per_km_year("corrosion") == pytest.approx(1 / 111, rel=1e-3)
    with pytest.raises(Conflict):
        incidents.set_counting(planner, line, 0, 2011, 2020, {})
    incidents.set_left_out(planner, line, "I-1", True)
    assert import_incidents(planner, RowImport(path, "Line", RELEASES)).unchanged == 2
    assert counts(planner, line) == {"third_party": 1}
    incidents.set_counting(planner, line, 1, 2016, 2020, {})
    assert counts(planner, line) == {}


def test_an_incident_placed_by_chainage_stays_on_its_ground(register, planner):
    register.route()
    line = list_pipelines(planner)[0].id
    good = {"code": "1", "date": "2020-01-05", "cause": "腐蚀", "chainage": 1}
    with pytest.raises(Refusal, match="beyond the route"):
        import_incidents(
            planner, RowImport(register.file(good, good | {"code": "2", "chainage": 50}), "Line")
        )
    assert import_incidents(planner, RowImport(register.file(good), "Line")).added == 1
    register.route(reverse=True)
    assert import_incidents(planner, RowImport(register.file(good), "Line")).unchanged == 1
    assert incidents.show_record(planner, line).incidents[0].place.chainage_km == pytest.approx(
        10.1, abs=0.01
    )
