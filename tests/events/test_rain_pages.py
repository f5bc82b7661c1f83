import io
import re

from tests.support.web import on_sqlite

pytestmark = on_sqlite
FILE = b"date,station,rain\n2020-01-01,<b>N</b>,50\n2020-01-02,<b>N</b>,-9999\n2020-01-04,<b>N</b>,30\n"


def test_upload_try_and_save_a_threshold(client_as, register):
    register.route()
    client = client_as("planner")
    refused = client.submit("/rain/upload", {"file": (io.BytesIO(FILE), "rain.csv")})
    assert "gives no unit" in refused.text
    ticket = re.search('name="ticket" value="(.*?)"', refused.text)[1]
    sent = {"ticket": ticket, "unit": "mm", "import": ""}
    listed = client.submit("/rain/upload", sent, follow_redirects=True).text
    assert "nothing will be called out" in listed
    assert "<b>N" not in listed
    assert client.get("/rain/1").text.count('class="rain-missing"') == 2

    form = {"form": "threshold", "version": 1, "rule": "daily", "daily_mm": "30"}
    tried = client.submit("/rain/1", form).text
    assert "On trial" in tried
    assert tried.count('class="rain-fired"') == 2
    assert "In use" not in client.get("/rain/1").text
    assert "needs 365 days" in client.submit("/rain/1", form | {"rule": "lhasa"}).text
    assert "In use" in client.submit("/rain/1", form | {"save": ""}, follow_redirects=True).text
    assert client.submit("/rain/1", form | {"save": ""}).status_code == 409
    assert client_as("viewer").submit("/rain/1", form).status_code == 403


def test_the_api(client_as):
    client = client_as("planner")

    def post(amount, **fields):
        body = {"pipeline": "Line", "readings": [{"date": "2020-01-01", "precipitation": amount}], **fields}
        return client.post("/api/v1/rain", json=body, headers=client.csrf_headers)

    assert post(2).status_code == 422
    assert post(-2, unit="mm").json["problems"][0]["row"] == 1
    assert post(2, unit="in").json["added"] == 1
    assert post(50.8, unit="mm").json["unchanged"] == 1
    assert post(None, unit="mm").json["updated"] == 1
