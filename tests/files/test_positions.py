"""Columns of coordinates and chainage, and coordinate systems."""

import pytest

from geohazard.refusal import Refusal


@pytest.mark.parametrize(
    ("headers", "lon", "lat"),
    [
        ("LONGITUDE,Latitude", 109, 38),
        ("经度（°）,纬度（°）", 109, 38),
        ("经度E,纬度N", 109, 38),
        ("Long W,Lat S", -109, -38),
        ("Longitude (°W),Latitude (°N)", -109, 38),
        ("Longitude (E/W),Latitude (N/S)", 109, 38),
        ("lon_dd,lat_dd", 109, 38),
        ("POINT_X,POINT_Y", 109, 38),
        ("X_WGS84,Y_WGS84", 109, 38),
        ("Y,X", 109, 38),
    ],
)
def test_headers(read_file, headers, lon, lat):
    record = read_file(f"{headers}\n109,38").only
    assert (record.lon, record.lat) == (lon, lat)


@pytest.mark.parametrize(
    ("text", "crs", "lon", "lat"),
    [
        ("X,Y\n4285857.99,37408910.59", "EPSG:4525", 109.952882, 38.701237),
        ("X,Y\n37408910.59,4285857.99", "4525", 109.952882, 38.701237),
        ("Easting;Northing\n37.408.910,59;4.285.857,99", "EPSG:4525", 109.952882, 38.701237),
        ("easting,northing\n500000,0", "EPSG:32649", 111, 0),
        ("lon,lat\n109.5,38.5", "CGCS2000", 109.5, 38.5),
        ("lng,lat\n109.330401,38.110593", "GCJ-02", 109.324849, 38.109965),
        ("lng,lat\n2.35,48.85", "gcj02", 2.35, 48.85),  # there is no shift outside China
    ],
)
def test_systems(read_file, text, crs, lon, lat):
    record = read_file(text, crs=crs).only
    assert (record.lon, record.lat) == pytest.approx((lon, lat), abs=0.00001)


def test_bd09_lies_north_east_of_gcj02(read_file):
    baidu, other = (read_file("lng,lat\n116.4,39.9", crs=crs).only for crs in ("bd09", "gcj02"))
    assert (other.lon - baidu.lon, other.lat - baidu.lat) == pytest.approx((0.0065, 0.006), abs=0.0005)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("lon,lat\n38,109", {}, "look swapped"),
        ("x,y\n19408910,4285857", {}, "6-degree zone 19, so try --crs EPSG:4497"),
        ("x,y\n408910,4285857", {}, "projected, not degrees"),
        ("x,y\n109,38", {"crs": "EPSG:32649"}, "look like degrees"),
        ("x,y\n109,38", {"crs": "nowhere"}, "not a known coordinate system"),
        ("lon,lon,lat\n1,2,3", {}, "could both be lon"),
        ("lon,lat\n109,38", {"columns": {"lon": "east"}}, "has no column east; it has: lon, lat"),
        ("lon,lat\n109,38", {"columns": {"where": "lon"}}, "--column takes"),
        ('code,chainage (m)\n1,"62,400"', {}, "--decimal"),
    ],
)
def test_files_that_are_refused(read_file, text, options, cause):
    with pytest.raises(Refusal, match=cause):
        read_file(text, **options)


def test_chosen_columns_outrank_headers(read_file):
    assert read_file("lon,lat\n38,109", columns={"lon": "lat", "lat": "lon"}).only.lon == 109


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("1,109,,", "lat: is blank, but the other coordinate is given"),
        ("1,NaN,38,", "lon: NaN is not a coordinate"),
        ("1,200,38,", "lon: a longitude must be from -180 to 180"),
        ("1,38,109,", "lat: a latitude must be from -90 to 90; the two may be swapped"),
        ("1,,,", "chainage: there is no position: give coordinates or a chainage"),
        ("1,,,62400", "chainage: is too large for kilometres; for metres, add (m) to the header"),
    ],
)
def test_bad_rows(read_file, row, problem):
    reading = read_file(f"code,lon,lat,chainage\n0,109,38,\n{row}")
    assert (reading.problems, len(reading.records)) == ([f"row 3, {problem}"], 1)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("chainage\n62.4", {}),
        ("里程（米）\n62400", {}),
        ("chainage_m\n62400", {}),
        ("Chainage (m)\nK62+400", {}),
        ("code,chainage\n,m\n1,62400", {}),
        ("code;chainage (m)\n1;62.400\n2;1.000,5", {}),
        ('code,chainage (m)\n1,"62,400"', {"decimal": "point"}),
    ],
)
def test_units_of_chainage(read_file, text, options):
    assert read_file(text, **options).values("chainage_km")[0] == 62.4


@pytest.mark.parametrize(
    ("header", "km"),
    [("Chainage (ft)", 0.0188976), ("chainage_ft", 0.0188976), ("Chainage (miles)", 99.779328)],
)
def test_feet_and_miles_are_not_taken_for_kilometres(read_file, header, km):
    assert read_file(f"code,{header}\n1,62").only.chainage_km == pytest.approx(km)


def test_coordinates_outrank_a_chainage_which_is_kept(read_file):
    record = read_file("lon,lat,桩号\n109,38,K1+200").only
    assert (record.lon, record.chainage_km, record.attributes) == (109, None, {"桩号": "K1+200"})
