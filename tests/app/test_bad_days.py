"""Absurd input, a wrong clock, damaged files and a full disk."""

import io
import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from datetime import timedelta
from uuid import uuid4

import pytest
from PIL import Image
from PIL.ExifTags import Base
from sqlalchemy import make_url

from geohazard.app.bootstrap import open_store
from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import sign_in, throttle
from geohazard.features.notices.services import notices
from geohazard.features.register.files.photos import examine
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.scores import future_visits
from geohazard.refusal import MAX_PROBLEMS, Problem, Refusal, Throttled
from geohazard.web.site import site_of
from tests.conftest import TESTS
from tests.support import postgis
from tests.support.photos import photo
from tests.support.register import answers, scored_row, submission
from tests.support.web import PASSWORD, on_sqlite


def set_clock(monkeypatch, **shift):
    moment = clock.now() + timedelta(**shift)
    monkeypatch.setattr(clock, "now", lambda: moment)


@on_sqlite
def test_absurd_json_gets_a_short_refusal(client_as):
    client = client_as("planner")
    visit = {"pipeline": "Line", "code": "1", "inspected_on": "2026-05-13"}
    bodies = {
        "at most 5000 answers": json.dumps(visit | {"answers": dict.fromkeys(range(100_000), ())}),
        "more than 1000000 values": "[" + "1," * 10**6 + "1]",
        "nested too deeply": "[" * 1000 + "]" * 1000,
        "2001 faults": json.dumps(visit | dict.fromkeys(range(2000))),
        "answers: Field required": json.dumps(visit | {"note": '\\"[' * 100}),
    }
    headers = client.csrf_headers
    for cause, body in bodies.items():
        reply = client.put(
            f"/api/v1/inspections/{uuid4()}", data=body, content_type="application/json", headers=headers
        )
        assert (reply.status_code, cause in reply.json["error"], len(reply.data) < 1000) == (
            422,
            True,
            True,
        ), cause
    assert len(Refusal.of([Problem("x")] * 5000).problems) == MAX_PROBLEMS


def test_a_visit_from_a_clock_a_year_ahead_sets_no_grade(
    register, planner, store, account_of, client_as, monkeypatch
):
    reader = Caller(store, "reader", "planner", account_of("planner").id)
    register.rows(scored_row("001", 0.5), scored_row("002", 0.01))
    with monkeypatch.context() as ahead:
        set_clock(ahead, days=365)
        for code, state in (("001", "best"), ("002", "worst")):
            submit_inspection(planner, uuid4(), submission(code, str(clock.today()), answers=answers(state)))
    open_store(store.settings).close()  # as any command does
    future_visits.set_aside(store)
    assert [(each.code, each.grade, str(each.inspected_on)) for each in register.ranking()] == [
        ("001", "high", "2026-05-13"),
        ("002", "low", "2026-05-13"),
    ]
    assert sum("in the future" in each.message for each in notices.list_notices(reader).notices) == 2
    assert (
        "in the future, and sets no grade" in client_as("planner").get(f"/points/{register['001'].id}").text
    )
    submit_inspection(planner, uuid4(), submission("002", str(clock.today()), answers=answers("worst")))
    assert register["002"].inspected_on == clock.today()
    assert register["002"].mitigate_by < clock.today() + timedelta(days=365)
    for days in (355, 15):  # its day comes, and nobody has dealt with it
        set_clock(monkeypatch, days=days)
        future_visits.set_aside(store)
    assert (register["001"].grade, str(register["001"].inspected_on)) == ("high", "2026-05-13")


@on_sqlite
def test_a_wrong_clock_neither_prolongs_a_lockout_nor_ends_a_sign_in(
    client_as, account_of, store, monkeypatch
):
    with monkeypatch.context() as ahead:
        later_s = time.time() + 3
        ahead.setattr(time, "time", lambda: later_s)
        client = client_as("viewer")
    assert client.get("/account/password").status_code == 200
    name = account_of("viewer").name
    with monkeypatch.context() as ahead:
        set_clock(ahead, days=365)
        for _ in range(throttle.MAX_BY_ACCOUNT):
            throttle.count_attempt(store, name, None)
    with pytest.raises(Throttled, match="in 15 min"):
        sign_in.with_password(store, name, PASSWORD, None)
    set_clock(monkeypatch, minutes=16)
    assert sign_in.with_password(store, name, PASSWORD, None).caller.name == name


def test_a_store_of_zero_bytes_is_refused_and_left_alone(sqlite_settings):
    file = sqlite_settings.home / "geohazard.sqlite"
    file.write_bytes(b"")
    os.utime(file, (0, 0))
    with pytest.raises(Refusal, match=r"zero bytes.*newest backup in .*backups"):
        open_store(sqlite_settings)
    assert file.stat().st_size == 0


@on_sqlite
def test_a_damaged_file_of_sign_ins_is_named(app, client_as, caplog):
    client_as("viewer")
    store = site_of(app).store
    store.close()
    store.sign_in_file.write_bytes(b"junk" * 2000)
    assert app.test_client().get("/healthz").status_code == 503
    assert "sign_ins.sqlite is damaged" in caplog.text


def test_a_database_user_without_rights_is_told_so(postgis_server, postgis_template, sqlite_settings):
    import psycopg

    name = f"guest_{uuid4().hex}"
    with (
        postgis.database_url(postgis_server, postgis_template) as url,
        psycopg.connect(url, autocommit=True) as owner,
    ):
        owner.execute(f"CREATE ROLE {name} LOGIN PASSWORD 'with a space'")
        guest = (
            make_url(url).set(username=name, password="with a space").render_as_string(hide_password=False)
        )
        with pytest.raises(Refusal, match="make it the owner"):
            open_store(replace(sqlite_settings, database_url=guest))
        owner.execute(f"DROP ROLE {name}")


@on_sqlite
@pytest.mark.skipif(sys.platform == "win32", reason="a limit on the size of files stands for the full disk")
@pytest.mark.parametrize("command", ["export out.xlsx", "catalogue export out.json"])
def test_a_full_disk_leaves_no_file_and_no_traceback(register, store, tmp_path, command):
    import resource

    register.rows(*(scored_row(f"{n}", 0.5, note=os.urandom(400).hex()) for n in range(100)))
    (folder := tmp_path / "out").mkdir()
    done = subprocess.run(
        [sys.executable, "-B", "-m", "geohazard", *command.split()],
        cwd=folder,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000)),
    )
    assert (done.returncode, done.stderr, os.listdir(folder)) == (
        1,
        f"Error: {command.split()[-1]}: File too large\n",
        [],
    )


def test_odd_photos_keep_their_tags_within_bounded_memory():
    huge = bytearray(
        photo(
            gps={1: "N", 2: (38, 0, 0), 3: "E", 4: (109, 30, 0)},
            tags={Base.DateTimeOriginal: "2026:05:13 10:00:00"},
        )
    )
    size_at = huge.index(b"\xff\xc0") + 5
    huge[size_at : size_at + 4] = (12240).to_bytes(2) + (16320).to_bytes(2)  # 200 megapixels
    assert examine(io.BytesIO(huge))[2:] == (109.5, 38, "2026-05-13T10:00:00")
    assert examine(io.BytesIO(photo(Image.new("1", (1, 100_000)), "PNG"))).thumbnail_jpeg is None
    with (TESTS / "inputs" / "synthetic.heic").open("rb") as heic:
        found = examine(heic)
    assert (found.lon, Image.open(io.BytesIO(found.thumbnail_jpeg)).size) == (109.5, (60, 80))


@on_sqlite
def test_qgis_learns_types_that_make_it_filter_rightly(register, client_as):
    register.rows({"code": "001", "kind": "rockfall", "lon": 109, "lat": 38})
    client, items = client_as("viewer"), "/ogc/collections/points/items"
    qgis = {"User-Agent": "Mozilla/5.0 QGIS/32216/Debian"}
    (specimen,) = client.get(f"{items}?limit=10", headers=qgis).json["features"]
    (point,) = client.get(f"{items}?limit=10").json["features"]
    assert specimen["properties"].keys() == point["properties"].keys()
    assert (type(specimen["properties"]["p_r"]), specimen["properties"]["next_due"][0]) == (float, "(")
    assert client.get(f"{items}?limit=1000&datetime=0000-01-01T00:00:00Z/2026-01-01", headers=qgis).json[
        "features"
    ] == [point]
    assert client.get("/ogc/api").json["components"]["parameters"]["limit"]["schema"]["default"] == 1000
