import re
from io import BytesIO

import pytest

from tests.support.web import on_sqlite

pytestmark = on_sqlite


@pytest.fixture
def client(register, client_as):
    register.route()
    return client_as("planner")


def ticket_of(page):
    return re.search(r'name="ticket" value="([^"]+)"', page.text)[1]


def test_segments_from_upload_to_split(client):
    file = BytesIO(b"code,a,b,wall\nA,0,2,<b>\nB,2,4,<b>\nC,5,6,9\n")
    page = client.submit("/segments/upload", {"file": (file, "s.csv")})
    assert "o column for from" in page.text
    choices = {"ticket": ticket_of(page), "column-from": "a", "column-to": "b"}
    assert "3 added" in client.submit("/segments/upload", choices).text
    assert "No segments yet" in client.get("/segments").text
    page = client.submit("/segments/upload", choices | {"import": ""}, follow_redirects=True)
    assert "Gaps and overlaps (2)" in page.text
    assert "<td>&lt;b&gt;</td>" in page.text
    for fields, count in (
        ({"form": "split", "attribute": "wall"}, 2),
        ({"form": "cut", "length_km": "1"}, 5),
        ({"form": "remove", "code": "S-2"}, 4),
        ({"form": "remove-all"}, 0),
    ):
        assert f"Segments now: {count}." in client.submit("/segments", fields, follow_redirects=True).text
    assert 'value="0.001"' in client.submit("/segments", {"form": "cut", "length_km": "0.001"}).text


def test_incidents_from_upload_to_rates(client):
    file = BytesIO(b"code,date,cause,chainage,owner\n1,2020-01-05,Rust,2,us\n2,2020-01-05,Rust,2,them\n")
    page = client.submit("/incidents/upload", {"file": (file, "i.csv")})
    choices = {"ticket": ticket_of(page), "where-0": "owner", "import": ""}
    assert "needs both a column and a text" in client.submit("/incidents/upload", choices).text
    page = client.submit("/incidents/upload", choices | {"holds-0": "us"}, follow_redirects=True)
    assert "Counted: 1 of 1" in page.text
    counting = {
        "form": "counting",
        "version": 0,
        "first_year": 2011,
        "last_year": 2020,
        "cause:rust": "corrosion",
    }
    assert "0.009009" in client.submit("/incidents", counting, follow_redirects=True).text
    page = client.submit("/incidents", {"form": "mark", "leave_out": "1"}, follow_redirects=True)
    assert "Counted: 0 of 1" in page.text
    assert (
        "No incidents yet" in client.submit("/incidents", {"form": "remove-all"}, follow_redirects=True).text
    )


def test_the_geology_table_is_saved(client):
    fields = dict(re.findall(r'name="(was-\w+)" value="([^"]+)"', client.get("/segments/geology").text))
    fields |= {name.removeprefix("was-"): value for name, value in fields.items()} | {"high": "0.05"}
    assert 'value="0.05"' in client.submit("/segments/geology", fields, follow_redirects=True).text
