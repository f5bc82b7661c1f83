import pytest

from geohazard.features.analyses.files.section_text import read_section, write_section
from geohazard.refusal import Refusal

SLOPE = [(0, 10.5), (12.25, -3)]


@pytest.mark.parametrize(
    "text",
    [
        "0, 10.5\n12.25, -3",
        "0,10.5\r\n\r\n12.25,-3\r\n",
        "0\t10,5\n12,25\t-3",
        "0;10,5;\n12,25;-3;",
        "0 10,5\n12,25   −3",
        "0, 10,5\n12,25, -3",
        "\ufeffDistance (m)\tHeight (m)\n0\t10.5\n12.25\t-3",
        "距离，高程\n０，１０．５\n１２。２５\u3000－３",
        "高程\t距离\n10.5\t0\n-3\t12.25",
        "(0, 10.5),\n(12.25, -3)",
        '"0";"10,5"\n"12,25";"-3"',
        '"0","10,5"\n"12,25","-3"',
        "x1 y1\n0 10.5\n12.25 -3",
        "Elevation profile\n0 10.5\n12.25 -3",
        "0,10.5\n,\n12.25,-3\n,",
        "Section A;\n;\nHeight;Distance\nm;m\n10,5;0\n-3;12,25",
    ],
)
def test_one_slope_however_it_is_written(text):
    assert read_section(text) == SLOPE


@pytest.mark.parametrize(
    ("distance", "height"),
    [
        ("X", "Y"),
        ("Y", "Z"),
        ("H", "V"),
        ("Level distance", "Height"),
        ("Level distance", "Ground level"),
        ("Chainage", "RL"),
        ("Horizontal (m)", "Ground elevation (m)"),
        ("水平距离", "地面高程"),
        ("L", "H"),
    ],
)
def test_the_header_says_which_column_is_the_height(distance, height):
    assert read_section(f"{distance}\t{height}\n0\t10.5\n12.25\t-3") == SLOPE
    assert read_section(f"{height}\t{distance}\n10.5\t0\n-3\t12.25") == SLOPE


def test_the_other_cells_settle_a_doubtful_comma():
    assert read_section("0\t1,250\n2,5\t3") == [(0, 1.25), (2.5, 3)]
    assert read_section("0\t1,250\n2.5\t3") == [(0, 1250), (2.5, 3)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x y\n0 1\n\n5", "line 4: 5 is not one distance"),
        ("0 1\n1 2 3", "line 2: 1 2 3 is not one distance"),
        ("1,5,2,5", "line 1: .* is not one distance"),
        ("0\t1,5\n12,5", "line 2: 12,5 is not one distance"),
        ("0\t1\n12,5\t", "line 2: .* is not one distance"),
        ("O 10\n5 3", "line 1: O is not a number"),
        ("0 1\n2 nan", "line 2: nan is not a number"),
        ("0\t1,250\n2\t3", "line 1: 1,250 could mean"),
        ("x (ft), y (ft)\n0, 1", "in metres"),
        ("0 1\n" * 2001, "at most 2000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_line_is_named(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_section(text)


def test_what_is_written_reads_back_exactly():
    far = [(4_500_000.123456, 1e-7), (4_500_010.0, 1234.567)]
    assert read_section(write_section(far)) == far


def test_a_title_may_have_a_number():
    assert read_section("Section 1-1\n0, 5\n10, 0") == [(0, 5), (10, 0)]
