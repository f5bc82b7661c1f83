"""Encodings, separators, quotes, and where the table lies."""

import csv
import io

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from geohazard.files.table import BATCH_ROWS
from geohazard.refusal import Refusal


def named(name):
    return f"code,name,lon,lat\r\n001,{name},109.5,38.5\r\n"


@pytest.mark.parametrize(
    ("encoding", "name", "is_guessed"),
    [
        *(
            (encoding, "北岸滑坡", False)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")
        ),
        ("gb18030", "北岸滑坡", True),
        ("gb18030", "西沟", True),
        ("windows-1252", "Carrière", True),
        ("windows-1252", "Gué de la forêt", True),
    ],
)
def test_encodings(read_file, encoding, name, is_guessed):
    reading = read_file(named(name).encode(encoding))
    assert (reading.only.code, reading.only.name) == ("001", name)
    assert any(encoding in warning for warning in reading.warnings) == is_guessed


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Северный оползень"), ("shift_jis", "きたの地すべり")]
)
def test_another_code_page_must_be_named(read_file, encoding, name):
    with pytest.raises(Refusal, match="--encoding"):
        read_file(named(name).encode(encoding))
    assert read_file(named(name).encode(encoding), encoding=encoding).only.name == name


@pytest.mark.parametrize(
    "text",
    [
        "code;lon;lat\n001;109,5;38,5",
        "code\tlon\tlat\r001\t109.5\t38.5\r",
        "code|lon|lat\n001|109.5|38.5",
        "编号，经度，纬度\n001，109.5，38.5",
        "sep=;\ncode;lon;lat\n001;109.5;38.5",
        'code, lon, lat\n"001", "109,5", "38,5"',
        'code,lon,lat\n="001",109.5,38.5',
        "code,lon,lat\n００１\t,109.5,38.5,,\n,,\n\n\x1a",
        "Hazards, 2026\n\n,code,lon,lat\n,001,109.5,38.5",
        "code,lon,lat\n,(deg),(deg)\n001,109.5,38.5",
        "编号,坐标,\n,经度,纬度\n001,109.5,38.5",
        "code,lon,lat\n001,109.5,38.5\ncode,lon,lat",
        "code,lon,lat\n001,109.5,38.5\n合计,1,\n制表人：张三",
        "code,lon,lat\n001,109.5,38.5\n\nPrepared by J. Reid\nChecked by: A. Roy",
    ],
)
def test_layouts(read_file, text):
    record = read_file(text).only
    assert (record.code, record.lon, record.lat) == ("001", 109.5, 38.5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("code,lon,lat\n", "no rows"),
        ("1,109,38\n2,109,39", "no columns for lon and lat"),
        (b"%PDF-1.7", "PDF"),
        (named("北岸滑坡").encode() + b"002,\xff,109,38", "line 3 holds bytes"),
    ],
)
def test_files_that_are_refused(read_file, content, cause):
    with pytest.raises(Refusal, match=cause):
        read_file(content)


def test_rows_are_numbered_as_a_spreadsheet_does(read_file):
    reading = read_file('Title\n\nlon,lat,name\n109,38,"two\nlines"\n\nx,38,a\n109,38,b,c')
    assert [record.name for record in reading.records] == ["two\nlines"]
    assert reading.problems[0] == "row 6, lon: x is not a coordinate"
    assert reading.problems[1].startswith("row 7: has 4 cells where the header has 3")
    assert reading.rejected == 2


def test_a_bad_row_is_not_taken_for_a_note(read_file):
    assert read_file("name,lon,lat\nSource: creek,x,38").problems == ["row 2, lon: x is not a coordinate"]


def test_a_stray_quote_swallows_no_row(read_file):
    reading = read_file('lon,lat,name\n109,38,"Big\n109,38,Gully\n109,38,24"')
    assert reading.values("name") == ['"Big', "Gully", '24"']
    assert "row 2 opens a quote" in reading.warnings[0]


def test_where_keeps_the_rows_that_hold_the_text(read_file):
    reading = read_file("code,lon,lat,County\n1,109,38,Jingbian\n2,bad,38,Yulin", where=[("county", "JING")])
    assert (reading.only.code, reading.outside) == ("1", 1)


def test_a_code_is_used_once_across_batches(read_file):
    rows = "".join(f"{number},109,38\n" for number in [*range(BATCH_ROWS), 7])
    assert read_file("code,lon,lat\n" + rows).problems == [
        f"row {BATCH_ROWS + 2}, code: the code 7 is also in row 9"
    ]


def test_odd_rows_deep_in_a_plain_file_keep_their_text_and_their_numbers(read_file):
    rows = [f"{number},plain,109,38" for number in range(12_000)]
    rows[2000], rows[4500] = "a,\u3000wide ,109,38", "b, spaced,109,38"
    rows[7000], rows[9000], rows[9001] = 'c,"two\nlines",109,38', ",,,", "code,name,lon,lat"
    rows[11_500] = "d,bad,east,38"
    read = read_file("code,name,lon,lat\n" + "\n".join(rows))
    assert [each.name for each in read.records if each.name != "plain"] == ["wide", "spaced", "two\nlines"]
    assert read.problems == ["row 11502, lon: east is not a coordinate"]
    assert len(read.records) == 11_997


def test_made_codes_differ_across_batches_and_never_change(read_file):
    codes = read_file("lon,lat\n" + "109,38\n" * (BATCH_ROWS + 1)).values("code")
    assert codes[:2] == ["P-32QUPZFYG6", "P-32QUPZFYG6-2"]
    assert len(set(codes)) == BATCH_ROWS + 1
    assert read_file("remark,lat,lon\na,39,109\nb,38.0,109.00").values("code")[1] == codes[0]


def test_any_space_in_a_code_is_a_plain_one(read_file):
    assert read_file("code,lon,lat\nA\u00a01,109,38").only.code == "A 1"


@given(
    st.lists(st.text("ab滑é,;\t\"'= \n", max_size=10).map(lambda text: f"<{text}>"), min_size=1, max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_a_csv_writer_writes_comes_back(read_file, names, separator, encoding, quoting):
    # A cell whose lines are each as wide as a row is a stray quote by rule.
    assume(not any("\n" in name and name.count(separator) >= 3 for name in names))
    text = io.StringIO()
    rows = [[number, name, 109.5, 38.5] for number, name in enumerate(names)]
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([["code", "name", "lon", "lat"], *rows])
    assert read_file(text.getvalue().encode(encoding)).values("name") == names
