from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geohazard.files.cells import parse_chainage_km, parse_date, parse_latitude, parse_longitude, parse_number
from geohazard.refusal import Refusal

MAY_13 = (
    "2026-05-13", "2026/5/13", "2026.5.13", "2026年5月13日", "２０２６－０５－１３",
    "20260513", "46155", "46155.75",
    "13/05/2026", "5/13/2026", "13.05.26", "13-May-26", "May 13th, 2026", "13 mai 2026", "Wed, 13 May 2026",
    "2026-05-13T23:30:00-08:00", "2026-05-13 00:30:00Z", "5/13/2026 1:05 PM", "1778630400000", "1778673600000",
)  # fmt: skip


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (parse_number, "0,85", 0.85),
        (parse_number, ".5", 0.5),
        (parse_number, "０．８５", 0.85),
        (parse_number, "−1.5", -1.5),
        (parse_number, "8.5E-01", 0.85),
        (parse_number, "1,234.5", 1234.5),
        (parse_number, "1.234,5", 1234.5),
        (parse_number, "1\u00a0234,5", 1234.5),
        (parse_longitude, "109,325", 109.325),
        (parse_longitude, "109°19′30″", 109.325),
        (parse_longitude, "109º19'30''E", 109.325),
        (parse_longitude, "东经109度19分30秒", 109.325),
        (parse_longitude, "W 109 19.5", -109.325),
        (parse_longitude, "109.325°W", -109.325),
        (parse_latitude, "-0°12'18\"", -0.205),
        (parse_latitude, "38d6m36s", 38.11),
        (parse_latitude, "38:06:36 S", -38.11),
        (parse_latitude, "38°5′60″", 38.1),
        (parse_chainage_km, "K62+400", 62.4),
        (parse_chainage_km, "k020+3", 20.003),
        (parse_chainage_km, "Ｋ62＋400.5", 62.4005),
        (parse_chainage_km, "-K0+250", -0.25),
        (parse_chainage_km, "KP 62.4", 62.4),
        (parse_chainage_km, "62,382", 62.382),
        (parse_chainage_km, "62400 m", 62.4),
        (parse_chainage_km, "62.4公里", 62.4),
    ],
)
def test_spellings(parse, text, value):
    assert parse(text) == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("text", MAY_13)
def test_spellings_of_a_day(text):
    assert parse_date(text) == date(2026, 5, 13)


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_number, "1,234", "could mean 1.234 or 1234"),
        (parse_number, "nan", "not a number"),
        (parse_number, "1e999", "not a number"),
        (parse_number, "1_0", "not a number"),
        (parse_number, "10²", "not a number"),
        (parse_number, "#DIV/0!", "holds an error"),
        (parse_longitude, "181", "from -180 to 180"),
        (parse_longitude, "38°N", "swapped"),
        (parse_longitude, "-109°E", "not a coordinate"),
        (parse_longitude, "109.5°30'", "not a coordinate"),
        (parse_latitude, "38°61'", "over 60"),
        (parse_latitude, "91", "from -90 to 90"),
        (parse_chainage_km, "K1+1200", "1000 metres or more"),
        (parse_chainage_km, "K1+200~K1+300", "not a chainage"),
        (parse_date, "01/02/2026", "day or its month first"),
        (parse_date, "2026-02-30", "not a date"),
        (parse_date, "2026", "not a date"),
        (parse_date, "2026.5", "not a date"),
    ],
)
def test_refusals_name_the_cause(parse, text, cause):
    with pytest.raises(Refusal, match=cause):
        parse(text)


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("EW"))
def test_any_angle_in_minutes_and_seconds(degrees, minutes, hundredths, side):
    size = degrees + minutes / 60 + hundredths / 360_000
    found = parse_longitude(f"{degrees}°{minutes}′{hundredths / 100}″{side}")
    assert found == pytest.approx(size if side == "E" else -size, abs=1e-10)


@given(st.integers(0, 9_999_999))
def test_any_chainage(metres):
    assert parse_chainage_km(f"K{metres // 1000}+{metres % 1000:03}") == pytest.approx(
        metres / 1000, abs=1e-9
    )


@given(st.dates(date(1900, 1, 1), date(2100, 1, 1)))
def test_any_day_in_either_order(day):
    assert parse_date(f"{day:%d/%m/%Y}", "dmy") == parse_date(f"{day:%m/%d/%Y}", "mdy") == day


@given(st.text("0123456789.,+-/:°'\" eEKNW年٣", max_size=14))
def test_any_text_gives_a_finite_value_or_a_refusal(text):
    for parse in (parse_number, parse_longitude, parse_chainage_km):
        with suppress(Refusal):
            assert abs(parse(text)) < float("inf")
    with suppress(Refusal):
        assert isinstance(parse_date(text), date)
