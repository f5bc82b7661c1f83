"""Kinds, dates, scores and indexes in a points file."""

import csv
import io
from datetime import date

import pytest

from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.files.table import BATCH_ROWS
from geohazard.refusal import Refusal


def table(headers, *rows):
    return f"lon,lat,{headers}\n" + "".join(f"109,38,{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("wording", "kind"),
    [
        ("Loess Landslide", "loess_landslide"),
        ("粘土滑坡", "clay_landslide"),
        ("岩质滑坡", "rock_landslide"),
        ("rock_falls", "rockfall"),
        ("泥石流灾害", "debris_flow"),
    ],
)
def test_kinds(read_file, wording, kind):
    assert read_file(table("kind", wording), kind="slope_washout").only.kind == kind


@pytest.mark.parametrize("wording", ["landslide", "滑坡", "水毁"])
def test_an_unsettled_kind_is_not_guessed(read_file, wording):
    record = read_file(table("kind", wording)).only
    assert (record.kind, record.kind_wording) == ("unclassified", wording)
    assert read_file(table("kind", wording), kind="崩塌").only.kind == "rockfall"


@pytest.mark.parametrize(
    ("headers", "row", "answers"),
    [
        ("H,H′,S,V,V’", "85%,0,1,0.8,.1", {"H": 0.85, "H_prime": 0, "S": 1, "V": 0.8, "V_prime": 0.1}),
        ("易发性(H),S (0-1),v", "0.1,0.2,0.3", {"H": 0.1, "S": 0.2, "V": 0.3}),
        ("H,S,V", "0.5,n/a,无法判断", {"H": 0.5}),
        ("PH,SP,受体系数", "natural_gas,3,Village", {"PH": "natural_gas", "SP": 3, "RC": "village"}),
        ("kind,Block size,rear_cracks", "rockfall,,Open under 1 cm", {"rear_cracks": "narrow"}),
        ("kind,Rear Cracks,PH", "rockfall,narrow,7", {"rear_cracks": "narrow", "PH": 7}),
    ],
)
def test_answers(read_file, headers, row, answers):
    assert read_file(table(headers, row)).only.answers == answers


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("H", "0.5"),
        ("pH", "6.5"),
        ("H,S(km²),V(万m³)", "0.5,0.2,0.8"),
        ("H (m),S (ha),V (10⁴m³)", "0.5,0.2,0.8"),
        ("Seismic intensity,Catchment area", "VII,3.2"),
        ("catchment_area (km2)", "3.2"),
    ],
)
def test_an_inventorys_measurements_are_not_answers(read_file, headers, row):
    record = read_file(table(headers, row)).only
    assert record.answers == {}
    assert record.attributes == dict(zip(headers.split(","), row.split(","), strict=True))


@pytest.mark.parametrize(
    ("headers", "row", "warning"),
    [
        ("kind,rear_craks", "rockfall,narrow", '--column "rear_cracks=rear_craks"'),
        ("kind,Rear cracks", "rockfall,narrow", '--column "rear_cracks=Rear cracks"'),
        ("H,S,PH", "0.5,0.5,7", "only beside S and V"),
        ("inspected_on", "26/05/13", "26/05/13 was read as 2013-05-26"),
    ],
)
def test_a_doubtful_reading_is_not_silent(read_file, headers, row, warning):
    (given,) = read_file(table(headers, row)).warnings
    assert warning in given


@pytest.mark.parametrize(
    ("headers", "row", "problem"),
    [
        ("H,S,V", "85,1,1", "H: must be from 0 to 1"),
        ("H,S,V", "1,#REF!,1", "S: the cell holds an error"),
        ("PH", "4", "PH: must be from 5 to 10"),
        ("kind,rear_cracks", "rockfall,huge", "rear_cracks: huge is not one of its states"),
        ("kind,rear_cracks", "river_washout,narrow", "rear_cracks: is not an index of river_washout"),
        ("kind,rear_cracks", "landslide,narrow", "rear_cracks: indexes need the point's kind"),
        ("inspected_on", "2062-05-13", "inspected_on: 2062-05-13 is in the future"),
        ("inspected_on", "1026-05-13", "inspected_on: 1026-05-13 is before 1900"),
        ("code", "x" * 101, "code: is longer than 100"),
    ],
)
def test_bad_rows(read_file, headers, row, problem):
    reading = read_file(table(headers, row))
    assert (reading.records, reading.rejected) == ([], 1)
    assert reading.problems[0].startswith(f"row 2, {problem}")


def test_a_stored_kind_settles_a_row_with_indexes(read_file):
    record = read_file(table("code,rear_cracks", "7,wide"), lambda codes: {"7": "rockfall"}).only
    assert (record.kind, record.answers) == ("rockfall", {"rear_cracks": "wide"})


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_label_names_its_state(read_file, language):
    kinds = starting_catalogue().kinds
    cases = [(kind, index, state) for kind in kinds for index in kind.indexes for state in index.states]
    text = io.StringIO()
    writer = csv.DictWriter(text, ["kind", "lon", "lat", *sorted({index.id for _, index, _ in cases})])
    writer.writeheader()
    for kind, index, state in cases:
        cells = {"kind": getattr(kind.label, language), index.id: getattr(state.label, language)}
        writer.writerow({"lon": 109, "lat": 38, **cells})
    assert read_file(text.getvalue()).values("answers") == [{index.id: state.id} for _, index, state in cases]


def test_the_last_row_can_settle_the_order_of_dates(read_file):
    days = read_file(table("inspected_on", *["01/02/2026"] * BATCH_ROWS, "01/13/2026")).values("inspected_on")
    assert days[0] == date(2026, 1, 2)


@pytest.mark.parametrize("days", [["01/02/2026"], ["13/01/2026", "01/13/2026"]])
def test_an_unsettled_order_of_dates_is_asked_for(read_file, days):
    with pytest.raises(Refusal, match="--dates dmy or --dates mdy"):
        read_file(table("inspected_on", *days))


def test_the_given_order_of_dates_is_used(read_file):
    assert read_file(table("inspected_on", "01/02/2026"), dates="dmy").only.inspected_on == date(2026, 2, 1)


def test_a_plain_date_is_an_inspection_only_beside_scores(read_file):
    assert read_file(table("date", "2020-01-02")).only.inspected_on is None
    assert read_file(table("date,PH", "2020-01-02,7")).only.inspected_on == date(2020, 1, 2)
