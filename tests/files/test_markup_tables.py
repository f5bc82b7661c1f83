"""What may stand before the table in a web system's export."""

import pytest

from geohazard.files.formats import read_table

HTML = "<table><tr><td>code</td><td>km</td></tr><tr><td>007</td><td>1.5</td></tr></table>"
ROWS = "".join(
    f"<Row><Cell><Data>{code}</Data></Cell><Cell><Data>{km}</Data></Cell></Row>"
    for code, km in (("code", "km"), ("007", "1.5"))
)
XML = f"<Workbook><Worksheet><Table>{ROWS}</Table></Worksheet></Workbook>"
COMMENT = "<!-- rows where km > 1 -->\n"


@pytest.mark.parametrize(
    "text",
    [f"<h1>Sites</h1>\n{HTML}", f"<title>Sites</title>{HTML}", COMMENT * 40 + HTML, COMMENT + XML],
    ids=["heading", "title", "comments", "xml comment"],
)
def test_a_heading_or_a_comment_may_come_first(tmp_path, text):
    (tmp_path / "sites.xls").write_text(text)
    table = read_table(tmp_path / "sites.xls", None, lambda cells: int("code" in cells))
    assert (table.headers, next(table.batches()).columns) == (["code", "km"], [["007"], ["1.5"]])
