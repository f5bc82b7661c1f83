from datetime import date, timedelta
from uuid import uuid4

import pytest
from sqlalchemy import select

from geohazard.common import clock
from geohazard.features.events.files.rain import read_rain
from geohazard.features.events.model.rain import Spell, Threshold, antecedent_index, lhasa_threshold, spells
from geohazard.features.events.services import gauges
from geohazard.features.events.services.rain_import import RainImport, import_rain
from geohazard.features.events.store.event_tables import event_points, events
from geohazard.features.pipelines.services.pipelines import list_pipelines
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.files.options import ReadOptions
from geohazard.refusal import Conflict, Refusal
from tests.support.register import scored_row, submission

START = date(2020, 1, 1)


@pytest.fixture
def table(tmp_path):
    def write(*lines):
        path = tmp_path / "rain.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return write


def day(number):
    return clock.today() - timedelta(10 - number)


@pytest.fixture
def rain(planner, register, table):
    register.route()
    register.rows(scored_row("R", 0.3, lon=109, lat=38.05))

    def send(mm_by_day, **request):
        path = table("date,rain (mm)", *(f"{day(number)},{mm}" for number, mm in mm_by_day.items()))
        return import_rain(planner, path, RainImport("Line", **request))

    return send


def all_gauges(caller):
    return gauges.list_gauges(caller, list_pipelines(caller)[0].id).gauges


@pytest.mark.parametrize(
    ("header", "unit", "cells", "mm"),
    [
        ("DATE,PRCP", "in", ["1.5", "T", "-9999", "99.99", ""], [38.1, 0, None, None, None]),
        ("date,precip_in", None, ["2", "M"], [50.8, None]),
        ("date,Precipitation in mm", "mm", ["99.99", "NA"], [99.99, None]),
        ("日期,降水量（毫米）", None, ["12.5", "微量", "缺测"], [12.5, 0, None]),
        ("日期,20-20时累计降水量(0.1mm)", None, ["125", "32700", "32766"], [12.5, 0, None]),
    ],
)
def test_units_and_marks(table, header, unit, cells, mm):
    path = table(header, *(f"2020-01-0{n},{cell}" for n, cell in enumerate(cells, 1)))
    assert [each.values["precipitation"] for each in read_rain(path, ReadOptions(), unit).records] == mm


@pytest.mark.parametrize(
    ("header", "unit", "cause"),
    [
        ("rain", None, "gives no unit"),
        ("rain (mm)", "in", "the header says mm"),
        ("rain_inches", "mm", "the header says in"),
        ("rain (cm)", "mm", "millimetres or inches"),
    ],
)
def test_a_unit_is_never_guessed(table, header, unit, cause):
    with pytest.raises(Refusal, match=cause):
        read_rain(table(f"date,{header}", "2020-01-01,3"), ReadOptions(), unit)


def test_the_lhasa_index_and_its_percentile():
    week = {START + timedelta(n): mm for n, mm in enumerate([49, 0, 0, 0, 0, 8, 10])}
    assert antecedent_index(week, START + timedelta(6)) == (pytest.approx(13 / 1.511797), True)
    with pytest.raises(Refusal, match="the gauge has 1"):
        lhasa_threshold(week)
    rising = {START + timedelta(n): n / 10 for n in range(406)}
    threshold = lhasa_threshold(rising)
    assert spells(rising, threshold) == [Spell(START + timedelta(386), START + timedelta(405))]
    assert lhasa_threshold(rising | {START - timedelta(n): None for n in range(1, 400)}) == threshold
    gap = {START: 200, START + timedelta(2): 0}
    assert spells(gap, Threshold("lhasa", 30)) == [Spell(START, START + timedelta(1))]


def test_noaa_stations_repeats_and_bad_rows(planner, table):
    path = table(
        "STATION,NAME,LATITUDE,LONGITUDE,DATE,PRCP",
        "US1,A,47.4,-122.3,2020-01-01,1",
        "US1,A,47.4,-122.3,2020-01-01,1",
        "US2,B,,,2020-01-01,2",
        "US2,B,,,2020-01-02,2",
        "US2,B,,,2020-01-02,3",
        "US2,B,,,2020-01-03,-2",
        "US2,B,,,2999-01-03,2",
    )
    with pytest.raises(Refusal, match="another amount"):
        import_rain(planner, path, RainImport("Line"), "in")
    summary = import_rain(planner, path, RainImport("Line", skip_bad_rows=True), "in")
    assert (summary.added, summary.unchanged, summary.rejected) == (2, 1, 4)
    assert "nothing will be called out for US1, US2" in summary.warnings[-1]
    assert [(each.name, each.lat) for each in all_gauges(planner)] == [("US1", 47.4), ("US2", None)]


def called_out(caller):
    """First day, last day and the state of its point, for each event that lists the point."""
    query = select(events.c.first_day, events.c.last_day, event_points.c.state).join(event_points)
    with caller.store.read() as connection:
        return sorted(map(tuple, connection.execute(query.where(events.c.state != "withdrawn"))))


def spans(caller):
    return [((first - day(0)).days, (last - day(0)).days) for first, last, _ in called_out(caller)]


def test_seattle(rain, planner, register, shared_data):
    summary = import_rain(
        planner, shared_data / "events/seattle-rain.csv", RainImport("Line", daily_mm=40), "mm"
    )
    assert (summary.added, len(called_out(planner))) == (1461, 6)
    assert register["R"].p_r == pytest.approx(0.3)


def test_spells_grow_join_split_and_keep_their_visit(rain, planner, register):
    record = {1: 40, 2: -9999, 3: 50, 4: 39.9}
    rain(record, daily_mm=40)
    assert spans(planner) == [(1, 1), (3, 3)]
    assert rain(record).unchanged == 4
    submit_inspection(planner, uuid4(), submission("R", str(day(6))))
    for change, expected in [({0: 45}, [(0, 1), (3, 3)]), ({2: 60}, [(0, 3)]), ({1: 0}, [(0, 0), (2, 3)])]:
        rain(change)
        assert spans(planner) == expected
    (gauge,) = all_gauges(planner)
    gauges.set_threshold(planner, gauge.id, gauge.version, "daily", 55)
    assert spans(planner) == [(2, 2)]
    with pytest.raises(Conflict):
        gauges.set_threshold(planner, gauge.id, gauge.version, None)
    rain({8: 70}, daily_mm=30)
    assert spans(planner) == [(0, 0), (2, 4), (8, 8)]
    first, second, after_the_visit = (state for *_, state in called_out(planner))
    assert first == second != after_the_visit == "waiting"
    assert register["R"].p_r == pytest.approx(0.3)


def test_a_gauge_with_coordinates_serves_its_radius(rain, planner, table):
    path = table("date,rain_mm,lon,lat", f"{day(1)},50,109,38.35")  # 33 km from the point
    summary = import_rain(planner, path, RainImport("Line", daily_mm=40))
    assert "beyond the reach" in summary.warnings[-1]
    assert spans(planner) == []
    (gauge,) = all_gauges(planner)
    gauges.set_reach(planner, gauge.id, gauge.version, 109, 38.35, 35)
    assert spans(planner) == [(1, 1)]
