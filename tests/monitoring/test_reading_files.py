"""Readings from files. All are made up, except where a test takes `shared_data`."""

from datetime import datetime

import pytest

from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.monitoring.files.insar import read_scatterers
from geohazard.features.monitoring.files.layouts import open_sheet
from geohazard.features.monitoring.services import inclinometers, instruments, satellite
from geohazard.features.register.services.points import points
from geohazard.files.options import ReadOptions
from geohazard.refusal import Refusal
from tests.support.web import on_sqlite

LONG = "point,instrument,time,value,unit\n"
TOA5 = (
    '"TOA5","slide","CR1000","1","os","prog","2","hourly"\r\n"TIMESTAMP","RECORD","Ext","Volts","Pz"\r\n'
    '"TS","RN","cm","V",""\r\n"","","Smp","Smp","Smp"\r\n'
)


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def counts(summary):
    return tuple(summary.counts().values())


def test_downloads_overlap_and_a_correction_or_a_striking_out_is_not_undone_by_them(line):
    first = (
        LONG
        + "a,C1,2020-01-03T08:00+08:00,0.3,cm\na,C1,2020-01-01T00:00Z,1,mm\na,C1,2020-01-01T00:00Z,1,mm\n"
    )
    assert counts(line.upload(first)) == (2, 0, 1, 0, 0)
    second = (
        LONG + "a,c1,2020-01-02 00:00Z,2,mm\na,C1,2020-01-03 00:00Z,4,mm\na,C1,2020-01-04 00:00Z,-7999,mm\n"
    )
    assert counts(line.upload(second)) == (1, 1, 0, 1, 0)
    instruments.strike_out(line.caller, 1, seconds("2020-01-01T00:00Z"), "misread")
    assert counts(line.upload(first)) == (0, 0, 3, 0, 0)
    assert line.stored().values.tolist() == [[2], [4]]
    for struck_id in (1, 2):
        instruments.restore_reading(line.caller, 1, struck_id)
    assert line.stored().values.tolist() == [[1], [2], [3]]


@on_sqlite
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,C1,2020-01-02 10:00,2,mm", "no time zone"),
        ("a,C1,2020-01-02T10:00Z,2,", "row 3: no unit"),
        ("a,C1,2020-01-02T10:00Z,2,kPa", "row 3: this instrument"),
        ("a,C1,2020-01-02T10:00Z,two,mm", "row 3, value"),
        ("z,C1,2020-01-02T10:00Z,2,mm", "row 3: this pipeline has no point z"),
        ("a,C1,2999-01-02T10:00Z,2,mm", "future"),
        ("a,C1,2020-01-01T00:00Z,2,mm", "row 3: row 2 gives another value"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(line, row, cause):
    with pytest.raises(Refusal, match=cause):
        line.upload(f"{LONG}a,C1,2020-01-01T00:00Z,1,mm\n{row}\n")
    assert not line.instruments()


@on_sqlite
def test_clock_times_follow_their_zone_in_every_spelling(line):
    line.upload("time,C1 (mm)\n2021-03-28 01:30,1\n2021-03-28 03:30,2\n", point="a", time_zone="Europe/Rome")
    line.upload("date,time,C1 (mm)\n28/03/2021,1:30 PM,3\n", point="a", time_zone="UTC-3")
    expected = [seconds(f"2021-03-28T{at}Z") for at in ("00:30", "01:30", "16:30")]
    assert line.stored("C1 (mm)").times_s.tolist() == expected
    with pytest.raises(Refusal, match="the clocks changed"):
        line.upload("time,C1 (mm)\n2021-10-31 02:30,4\n")


@on_sqlite
def test_a_logger_is_mapped_once_and_its_codes_and_cut_line_are_no_readings(line):
    first = TOA5 + '"2020-01-01 08:00:00",1,1.5,12,98.0665\r\n"2020-01-01 09:00:00",2,"NAN",12,7999\r\n'
    mapped = {"Ext": "E1", "Pz": "P1:kPa"}
    assert counts(line.upload(first, point="a", time_zone="UTC+8", mapped=mapped)) == (2, 0, 0, 2, 0)
    assert counts(line.upload(first + TOA5 + '"2020-01-01 10:00:00",3,1.6,12,9')) == (1, 0, 2, 3, 0)
    assert line.stored("E1").values.tolist() == [[15], [16]]
    assert line.stored("E1").times_s[0] == seconds("2020-01-01T00:00Z")
    assert (line.instruments()["P1"].type, line.stored("P1").values[0, 0]) == (
        "piezometer",
        pytest.approx(10),
    )
    with pytest.raises(Refusal, match="columns change"):
        line.upload(first + TOA5.replace('"cm"', '"mm"'), skip=True)


@on_sqlite
def test_tenv3_gives_a_vector(line):
    day = "S1 15MAR20 2015.2 {} 1836 5 -119.6 -611 {} 4635322 {} 1862 0.77 0.09 0.0006\n"
    line.upload(
        "site YYMMMDD yyyy.yyyy __MJD\n" + day.format(57101, -0.51, 0.37) + day.format(57102, -0.513, 0.374),
        point="a",
    )
    assert line.instruments()["S1"].latest["figure"] == pytest.approx(5)
    assert line.stored("S1").times_s[0] == seconds("2015-03-20T12:00Z")


@on_sqlite
def test_an_inclinometer_sums_from_the_bottom_and_a_missing_segment_is_not_zero(line):
    def survey(day, leaning_m=None, missing_m=None):
        depths = [step / 2 for step in range(1, 9) if step / 2 != missing_m]
        return "".join(f"{day},{depth},{'260,-240' if depth == leaning_m else '10,10'}\n" for depth in depths)

    head, options = "date,depth (m),A0,A180\n", {"point": "a", "instrument": "I1", "probe_constant": 25000}
    line.upload(head + survey("2020-02-01", 3) + survey("2020-03-01", 3, missing_m=2), **options)
    line.upload(head + survey("2020-01-01"))  # the base survey comes late
    assert line.stored("I1").values.tolist() == [[0], [5]]
    with line.caller.store.read() as connection:
        _, whole, gapped = inclinometers.profiles(connection, line.instruments()["I1"])
    assert whole.displacement_mm[:, 0].tolist() == [0, 0, 5, 5, 5, 5, 5, 5]
    assert whole.shear_zone_m() == (2.5, 3)
    assert str(gapped.displacement_mm[:, 0].tolist()) == "[0.0, 0.0, 5.0, 5.0, nan, nan, nan, nan]"


@on_sqlite
def test_a_survey_may_have_an_empty_axis_and_a_total_and_its_blanks_are_told(line):
    head, options = (
        "date,depth (m),A0,A180,B0,B180\n",
        {"point": "a", "instrument": "I1", "probe_constant": 25000},
    )
    rows = "".join(f"2020-01-01,{depth},{a0},10,,\n" for depth, a0 in ((0.5, ""), (1, 10), (1.5, 10)))
    summary = line.upload(head + rows + "Total,3,20,30,,\n", **options)
    assert counts(summary) == (2, 0, 0, 2, 0)
    assert "blanks and missing-value codes were left out: 1" in summary.warnings
    with pytest.raises(Refusal, match="no rows"):
        line.upload(head, **options)


@pytest.mark.parametrize(
    "day", ["20200101", "20200101.0", "2.0200101E+07", "２０２００１０１", '"20,200,101"']
)
def test_a_scatterers_date_is_read_however_a_spreadsheet_wrote_it(tmp_path, day):
    text = f"lon,lat,{day},20201231,20211231,20221231\n109,38,10,0,0,0\nTotal,,10,0,0,0\n"
    (tmp_path / "s.csv").write_text(text, "utf-8")
    summary = ImportSummary()
    (found,) = read_scatterers(tmp_path / "s.csv", ReadOptions(), "mm", summary)
    assert (found.velocity_mm_year.tolist(), summary.rejected) == ([pytest.approx(-3, abs=0.01)], 0)


def test_scatterers_in_the_corridor_join_their_point_and_a_moving_cluster_is_proposed_once(line, tmp_path):
    rows = [(109.0003, 38.05 + n / 1e4, -2) for n in range(3)] + [
        (109.001, 38.08 + n / 1e4, -3) for n in range(4)
    ]
    rows += [(109.001, 38.03, -9), (109.2, 38.08, -3)]  # one alone, and one far away
    text = "".join(f"{lon},{lat},0,{cm},{2 * cm},7\n" for lon, lat, cm in rows)
    (tmp_path / "s.csv").write_text("longitude,latitude,d_20200101,d_20201231,d_20211231,a_20200101\n" + text)
    request = RowImport(tmp_path / "s.csv", "Line")
    with pytest.raises(Refusal, match="no unit"):
        satellite.import_insar(line.caller, request, None)
    (tmp_path / "short.csv").write_text("lon,lat,20200101,20200201,20200301\n" + text.replace(",7\n", "\n"))
    satellite.import_insar(line.caller, RowImport(tmp_path / "short.csv", "Line"), "mm")
    with line.caller.store.read() as connection:
        assert not points.sees(line.caller, connection, 3)  # 36 mm a year, but only 6 mm
    satellite.remove_track(line.caller, 1, "short.csv")
    assert counts(satellite.import_insar(line.caller, request, "cm")) == (8, 0, 0, 1, 0)
    assert counts(satellite.import_insar(line.caller, request, "cm")) == (0, 0, 8, 1, 0)
    with line.caller.store.read() as connection:
        (own,) = satellite.at_point(connection, points.with_id(line.caller, connection, 1))
        made = points.with_id(line.caller, connection, 3)
        assert not points.sees(line.caller, connection, 4)
    assert (own.scatterers, own.median_mm_year) == (3, pytest.approx(-20, abs=0.1))
    assert (made.status, round(made.lat, 3)) == ("candidate", 38.08)


@on_sqlite
@pytest.mark.parametrize(
    ("name", "choices", "added"),
    [
        ("gnss.tenv3", {}, 148),
        ("failed-ohto.csv", {"time_zone": "Asia/Tokyo"}, 89),
        ("logger-hourly.dat", {"time_zone": "UTC", "mapped": {"SnowHeight": "S"}}, 1151),
        ("logger-with-nan.dat", {"time_zone": "UTC", "mapped": {"IceTemp0m": "S:m"}}, 0),
    ],
)
def test_real_files_are_read_as_history(line, shared_data, name, choices, added):
    assert line.upload((shared_data / "readings" / name).read_text(), point="a", **choices).added == added
    assert not line.levels()


def test_a_file_of_readings_may_be_longer_than_any_other_table(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("time,value\n" + "1,1\n" * 5_000_001)
    assert open_sheet(path, ReadOptions()).table.headers == ["time", "value"]
