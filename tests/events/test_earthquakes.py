import json

import pytest
from click.testing import CliRunner
from pyproj import Geod

from geohazard.cli.main import main
from geohazard.features.events.services import events
from geohazard.features.events.services.earthquakes import import_feed, latest_quakes, set_radii
from geohazard.refusal import Forbidden, Refusal
from tests.support.quakes import feature, feed
from tests.support.register import scored_row


def run(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def called_out():
    return {event["source_id"]: event["points"] for event in run("events") if event["points"]}


def add_points(register, lon=109, lat=38):
    places = {code: Geod(ellps="WGS84").fwd(lon, lat, 0, m)[:2] for code, m in (("15", 15e3), ("20", 20e3))}
    register.route([list(place) for place in places.values()])
    register.rows(*(scored_row(code, int(code) / 100, lon=x, lat=y) for code, (x, y) in places.items()))


@pytest.fixture
def take(planner):
    def take(*features):
        return {name: count for name, count in import_feed(planner, feed(*features)).counts.items() if count}

    return take


def check_week(path, register, source_id, epicentre, quakes, others):
    def counts():
        summary = run("import", "earthquakes", path)
        return [summary[name] for name in ("added", "updated", "unchanged", "ignored")]

    assert counts() == [quakes, 0, 0, others]
    assert called_out() == {}
    add_points(register, *epicentre)
    assert counts() == [0, 0, quakes, others]
    assert called_out() == {source_id: ["15"]}


def test_the_real_week(shared_data, register):
    path = shared_data / "events" / "usgs-earthquakes.geojson"
    check_week(path, register, "us7000gyah", (103.1089, 27.2136), 1369, 36)


def test_a_made_up_week(tmp_path, register):
    path = tmp_path / "week.geojson"
    others = feature("small", mag=3.9), feature("null", mag=None), feature("ice", type="ice quake", mag=6)
    path.write_bytes(feed(feature(time=1648612352648), *others))
    check_week(path, register, "us1", (109, 38), 3, 1)


def test_revisions_follow_the_event_and_never_go_back(register, take):
    add_points(register)
    assert take(feature(mag=None)) == {"added": 1}
    assert take(feature("ak1", ids=",ak1,us1,", mag=5, updated=3)) == {"updated": 1}
    assert take(feature(mag=4.5, updated=2)) == {"unchanged": 1}
    assert take(feature("ak1", mag=None, updated=4)) == {"unchanged": 1}
    assert called_out() == {"us1": ["20", "15"]}
    assert take(feature("ak1", mag=3.9, updated=5)) == {"updated": 1}
    assert called_out() == {}


@pytest.mark.parametrize("change", [{"type": "quarry blast"}, {"status": "deleted", "time": None}])
def test_a_withdrawn_quake_returns_only_by_a_newer_revision(register, take, change):
    add_points(register)
    take(feature())
    assert take(feature(updated=2, **change)) == {"updated": 1}
    assert take(feature(updated=2, **change), feature()) == {"ignored": 1, "unchanged": 1}
    assert called_out() == {}
    take(feature(updated=3))
    assert called_out() == {"us1": ["15"]}


def test_two_quakes_that_prove_to_be_one(register, take):
    add_points(register)
    take(feature(), feature("ak1", mag=4.6))
    joined = feature(ids=",us1,ak1,", updated=2), feature("ak1", status="deleted", updated=3)
    assert take(*joined) == {"updated": 1, "ignored": 1}
    assert take(*joined) == {"unchanged": 1, "ignored": 1}
    assert called_out() == {"ak1": ["15"]}


def test_new_radii_redraw_recent_call_outs(register, take, planner, admin):
    add_points(register)
    take(feature())
    with pytest.raises(Forbidden):
        set_radii(planner, [(4, 20), (5, 25)])
    set_radii(admin, [(4, 20), (5, 25)])
    assert called_out() == {"us1": ["20", "15"]}
    set_radii(admin, [(5, 25)])
    assert called_out() == {}


def test_new_radii_are_stored_only_with_their_call_outs(take, admin, monkeypatch):
    take(feature())
    before = latest_quakes(admin)

    def fail(*_):
        raise OSError("disk full")

    monkeypatch.setattr(events, "record_events", fail)
    with pytest.raises(OSError, match="disk full"):
        set_radii(admin, [(4, 20), (5, 25)])
    assert latest_quakes(admin) == before


def test_a_refusal_and_a_dry_run_store_nothing(planner, take):
    with pytest.raises(Refusal, match="row 2, lat"):
        take(feature(), feature("us2", lat=100))
    assert import_feed(planner, feed(feature()), dry_run=True).counts["added"] == 1
    assert latest_quakes(planner) == []
