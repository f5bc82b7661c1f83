"""Workbooks give what the same table gives as CSV, or a refusal that names the cause."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt

from geohazard.features.exchange.files.point_template import write_template
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.files.workbooks import tables
from geohazard.refusal import Refusal

HEADER = ["code", "lon", "lat"]
ROW = ["A", 109.325, 38.11]


def xlsx(sheets, hidden=(), merges=(), is_1904=False):
    """A cell is a value, or a value and its number format."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "date_1904": is_1904}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.hide() if name in hidden else sheet.activate()
            for merge in merges:
                sheet.merge_range(*merge, "")
            for row, column, value, code in cells_of(rows):
                sheet.write(row, column, value, book.add_format({"num_format": code}))
    return stream.getvalue()


def xls(sheets, hidden=(), merges=(), is_1904=False):
    book, stream = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = is_1904
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for row, column, value, code in cells_of(rows):
            if value == "#DIV/0!":
                sheet.row(row).set_cell_error(column, 7)
            else:
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    book.save(stream)
    return stream.getvalue()


def cells_of(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def ods(*rows, prologue=""):
    """A cell is text, or its XML."""
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(
        row
        if isinstance(row, str)
        else f"<table:table-row>{''.join(c if c[0] == '<' else cell.format(c) for c in row)}</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"{prologue}<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Cover"/><table:table table:name="Points">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


def ods_cell(attributes, shown=""):
    return f"<table:table-cell {attributes}>{shown and f'<text:p>{shown}</text:p>'}</table:table-cell>"


def ods_number(value, shown, sort="float"):
    return ods_cell(f'office:value-type="{sort}" office:value="{value}"', shown)


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


excel = pytest.mark.parametrize("save", [xlsx, xls])


@excel
def test_formats_that_change_a_number_s_meaning(read_file, save):
    rows = [
        [*HEADER, "PH", "H_prime", "V_prime", "chainage", "share"],
        [
            (2, "000"),
            (109.324849, "0.0"),
            38.11,
            7,
            (0.855, "0%"),
            (20, '0"%"'),
            (62400, '"K"0+000'),
            (0.07, "0%"),
        ],
        [
            (7, '"HP-"000'),
            (1091930, '0"°"00"′"00"″"'),
            (38.5 / 24, '[h]"°"mm"′"ss"″"'),
            7,
            None,
            None,
            None,
            0.1 + 0.2,
        ],
    ]
    first, second = read_file(save({"S": rows})).records
    assert (first.code, first.lon, second.code) == ("002", 109.324849, "HP-007")
    assert first.answers == {"PH": 7, "H_prime": 0.855, "V_prime": 0.2}
    assert first.attributes == {"share": "7%", "chainage": "K62+400"}
    assert (second.lon, second.lat) == pytest.approx((109.325, 38.5))
    assert second.attributes == {"share": "0.3"}


@excel
@pytest.mark.parametrize(("is_1904", "serial"), [(False, 46155), (True, 44693)])
def test_dates(read_file, save, is_1904, serial):
    days = [(serial, "m/d/yy"), (serial + 0.99, 'yyyy"年"m"月"d"日" h:mm'), serial, "13/05/2026", 20260513]
    rows = [["lon", "lat", "inspected_on"], *([109, 38, day] for day in days)]
    assert read_file(save({"S": rows}, is_1904=is_1904)).values("inspected_on") == [date(2026, 5, 13)] * 5


@excel
def test_a_stored_number_has_no_doubtful_mark(read_file, save):
    content = save({"S": [["code", "chainage (m)"], ["A", 1.234], ["B", "1500,5"], ["C", "2.345"]]})
    expected = pytest.approx([0.001234, 1.5005, 2.345])
    assert read_file(content).values("chainage_km") == expected
    assert read_file(content, decimal="comma").values("chainage_km") == expected


@excel
def test_title_merged_headers_gaps_and_a_total(read_file, save):
    rows = [
        ["台账"],
        [],
        [None, "编号", "灾害类型", "坐标"],
        [None, None, None, "经度", "纬度"],
        [None, "００１", "崩塌", "１０９°１９′３０″", 38.11],
        [None, " 002 ", None, 109.4, "38,2"],
        [],
        [None, "合计", 2],
    ]
    reading = read_file(save({"S": rows}, merges=[(2, 1, 3, 1), (2, 2, 3, 2), (2, 3, 2, 4), (4, 2, 5, 2)]))
    assert reading.values("row") == [5, 6]
    assert reading.values("kind") == ["rockfall", "rockfall"]
    assert reading.values("lon") == pytest.approx([109.325, 109.4])
    assert reading.warnings == ["row 8 was left out as a total or a note"]


@excel
def test_other_tables_are_named_and_can_be_chosen(read_file, save):
    sheets = {"Old": [[*HEADER, "name"], ["O", 1, 2]], "Cover": [["Read me"]], "North": [HEADER, ROW]}
    content = save(sheets | {"South": [HEADER, ["B", 1, 2]]}, hidden=["Old"])
    reading = read_file(content)
    assert reading.only.code == "A"
    assert "only the sheet North was read; these also hold a table: Old, South" in reading.warnings[0]
    assert [read_file(content, sheet=name).only.code for name in ("south", "1")] == ["B", "O"]
    with pytest.raises(Refusal, match="no sheet West; it has: Old, Cover, North, South"):
        read_file(content, sheet="West")


def test_errors_are_never_blanks_or_codes(read_file):
    reading = read_file(xls({"S": [[*HEADER, "PH"], [*ROW, "#DIV/0!"], ["#DIV/0!", 1, 2]]}))
    assert reading.problems == [
        "row 2, PH: the cell holds an error: #DIV/0!",
        "row 3, code: the cell holds an error: #DIV/0!",
    ]


def test_a_formula_without_a_result_is_refused(read_file):
    rows = [[*HEADER, "H_prime", "PH"], [*ROW, "=1/2", 7]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for content in (saved(book), xlsx({"S": rows})):  # one saves nothing, the other 0
        (problem,) = read_file(content).problems
        assert problem.startswith("row 2, H_prime: the cell holds a formula with no saved result")


@pytest.mark.parametrize("inline", [False, True])
def test_text_comes_back_unchanged_over_several_batches(read_file, tmp_path, monkeypatch, inline):
    monkeypatch.setattr(tables, "BATCH_ROWS", 2)
    names = ["=1+1", "_x0041_", "a\x0bb", "#N/A", "two\nlines", "<b>&amp;", "𠮷"]
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "lon", "lat"])
        for row, name in enumerate(names, 1):
            sheet.write_string(row, 0, name)
            sheet.write_formula(row, 1, "=100+9", None, 109)
            sheet.write_number(row, 2, 38)
    reading = read_file((tmp_path / "a.xlsx").read_bytes())
    assert reading.values("name") == names
    assert set(reading.values("lon")) == {109}


def test_no_format_rounds_a_number_of_an_ods(read_file):
    hours = ods_cell('office:value-type="time" office:time-value="PT38H06M36.45S"', "38°06′36″")
    angle, post = ods_number(1091930.45, "109°19′30″"), ods_number(62400.4, "K62+400")
    row = ["A", angle, hours, post, ods_number(7.4, "07"), ods_number(85.5, "86%")]
    record = read_file(ods([*HEADER, "chainage", "PH", "H_prime"], row)).only
    assert (record.lon, record.lat) == pytest.approx((109.325125, 38.110125), abs=1e-9)
    assert record.answers == {"PH": 7.4, "H_prime": 0.855}
    assert record.attributes == {"chainage": "K62+400.4"}


def test_ods(read_file):
    gap = '<table:table-row table:number-rows-repeated="{}"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>'  # noqa: E501
    place = [ods_number(109.324849, "109,3"), ods_number(38.11, "38,1")]
    comment = "<office:annotation><text:p>Ask</text:p></office:annotation>"
    name = f'<table:table-cell table:number-rows-spanned="2">{comment}<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p></table:table-cell>'  # noqa: E501
    day = ods_cell('office:value-type="date" office:date-value="2026-05-03"', "03/05/26")
    reading = read_file(
        ods(
            ["Title"],
            [*HEADER, "name", "inspected_on", "H_prime", "PH"],
            gap.format(3),
            [ods_number(2, "002"), *place, name, day, ods_number(0.855, "86%", "percentage"), "7"],
            ["B", *place, "<table:covered-table-cell/>"],
            ["C", *place, "c", day, ods_cell('table:formula="of:=1/0" office:string-value=""', "#DIV/0!")],
            gap.format(1_048_000),
        )
    )
    first, second = reading.records
    assert (first.row, first.code, first.lon, first.inspected_on) == (6, "002", 109.324849, date(2026, 5, 3))
    assert (first.name, second.name, first.answers["H_prime"]) == ("a  b", "a  b", 0.855)
    assert reading.problems == ["row 8, H_prime: the cell holds an error: #DIV/0!"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ods(HEADER, prologue='<!DOCTYPE a [<!ENTITY b "c">]>'), "defines entities"),
        (ods(HEADER, [ods_cell('table:number-columns-repeated="999999999"', "x")]), "more than 2000 columns"),
        (ods(HEADER, ["<a>" * 100_000 + "</a>" * 100_000]), "too large"),
        (xls({"S": [HEADER, ROW]})[:1500], "damaged"),
        (xlsx({"S": []}), "empty"),
    ],
    ids=["doctype", "wide", "deep", "cut short", "empty"],
)
def test_refusals(read_file, content, cause):
    with pytest.raises(Refusal, match=cause):
        read_file(content)


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("kind", starting_catalogue().kinds, ids=lambda kind: kind.id)
def test_every_choice_of_a_template_imports_as_its_state(read_file, kind, language):
    catalogue, stream = starting_catalogue(), io.BytesIO()
    write_template(stream, catalogue, kind.id, language)
    with pytest.raises(Refusal, match="no rows"):
        read_file(stream.getvalue())
    book = openpyxl.load_workbook(stream)
    sheet = book.active
    questions = {one.id: one for one in (*kind.indexes, *catalogue.consequence)}
    expected = [{} for _ in range(max(len(one.states) for one in questions.values()) + 1)]
    for rule in sheet.data_validations.dataValidation:
        column = min(cells.min_col for cells in rule.sqref.ranges)
        if question := questions.pop(sheet.cell(2, column).value, None):
            name, cells = rule.formula1.split("!")
            for place, (choice,) in enumerate(book[name][cells]):
                sheet.cell(3 + place, column, choice.value)
            for answers, state in zip(expected, question.states, strict=False):
                answers[question.id] = state.id
    for place in range(len(expected)):
        sheet.cell(3 + place, 4, 109.3)
        sheet.cell(3 + place, 5, 38.1)
    reading = read_file(saved(book))
    assert (questions, reading.warnings) == ({}, [])
    assert reading.values("answers") == expected
    assert set(reading.values("kind")) == {kind.id}
