"""The audit page and its file, and what the trail holds of accounts and secrets."""

import ast
import csv
import html
import importlib
import io
import json
import re
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import pytest

import geohazard
from geohazard.app.features import FEATURES
from geohazard.common import clock
from geohazard.core.audit_labels import labels_of
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, sign_in, tokens
from geohazard.features.admin.services import audit_trail
from geohazard.features.events.services import earthquake_feed, earthquakes
from geohazard.features.notices.services import notice_channels
from geohazard.features.remediation.services.measures import list_measures
from geohazard.refusal import Forbidden
from tests.support import quakes, used_store
from tests.support.web import PASSWORD, on_sqlite


def record(store, actor, action, subject="site", subject_id=None, **details):
    with store.write() as connection:
        Caller(store, actor, "admin").audit(connection, action, subject, subject_id, **details)


def downloaded(client, **search):
    with client.get("/audit.csv", query_string=search) as response:
        return list(csv.DictReader(io.StringIO(response.data.decode("utf-8-sig"))))


def cells(page):
    rows = re.findall(r"<tr>(.*?)</tr>", page.text, re.S)[1:]
    plain = (re.findall(r"<td.*?>(.*?)</td>", row, re.S)[1:] for row in rows)
    return [[" ".join(html.unescape(re.sub("<.*?>", "", cell)).split()) for cell in row] for row in plain]


@on_sqlite
def test_a_plans_choices_are_shown_by_name(client_as, store, register, admin):
    register.rows({"code": "007", "lon": 109.3, "lat": 38.1}, {"code": "008", "lon": 109.4, "lat": 38.1})
    seven, eight = (register[code].id for code in ("007", "008"))
    measure = list_measures(admin)[0]
    choices = {
        "pinned": {str(seven): measure.key},
        "excluded": [eight],
        "why_excluded": {str(eight): {"reason": "Rerouted", "author": "Bo", "at": "2026-01-01T00:00:00Z"}},
        "terms": {"later_budgets": [500.0], "neighbours_km": 2.0},
    }
    record(store, "Bo", "edit", "plan", 1, grades_after={"relatively_high": 2}, choices=choices)
    ((*_, details),) = cells(client_as("admin").get("/audit?subject=plan"))
    chosen = f"Pinned 007 ({measure.label_en}) Excluded 008 (Rerouted) Budgets of later years 500"
    assert details == f"Grades after Relatively high 2 {chosen}"


def test_each_filter_finds_its_rows_and_text_stays_text(client_as, store, register):
    register.rows({"code": "007", "lon": 109.3, "lat": 38.1}, {"code": "008", "lon": 109.4, "lat": 38.1})
    seven, eight = (register[code].id for code in ("007", "008"))
    note = '<b>100%</b> "ÉBOULIS" 滑坡'
    record(store, "=Ana", "correct", "point", seven, before={"name": "old"}, after={"name": "new"})
    record(store, "Bo", "retire", "point", eight, reason=note)
    record(store, "Bo", "withdraw", "acceptance", seven)
    client, today = client_as("admin"), clock.now().date()

    def actions(**search):
        return [row["action"] for row in downloaded(client, **search)]

    assert (
        actions(actor="bo") == actions(actor="Bo", first_day=today, last_day=today) == ["withdraw", "retire"]
    )
    assert actions(name="007") == ["withdraw", "correct"]
    assert actions(name="007", subject="point") == actions(action="correct") == ["correct"]
    assert actions(name="WEB-ADMIN") == ["add"]
    assert actions(text='"éboulis" 滑') == actions(text="%") == ["retire"]
    day = timedelta(days=1)
    assert actions(name="00") == actions(first_day=today + day) == actions(last_day=today - day) == []

    assert downloaded(client, action="correct")[0]["actor"] == "'=Ana"
    page = client.get("/audit?action=correct")
    assert cells(page) == [["=Ana", "Corrected", "Point Line · 007", "Name old → new"]]
    assert f'href="/points/{seven}"' in page.text
    assert cells(client.get("/audit?action=retire&lang=zh")) == [
        ["Bo", "已销号", "灾害点 Line · 008", f"原因 {note}"]
    ]
    for bad in ("text=%00", "first_day=soon", "first_day=2026-02-02&last_day=2026-02-01", f"before={2**70}"):
        assert client.get(f"/audit?{bad}").status_code == 422


@on_sqlite
def test_pages_and_the_file_give_each_row_once_while_more_arrive(client_as, store, monkeypatch):
    monkeypatch.setattr(audit_trail, "PAGE_ROWS", 2)
    monkeypatch.setattr(audit_trail, "_CHUNK_ROWS", 2)
    for number in range(5):
        record(store, "Bo", "edit", note=number)
    client, query, seen = client_as("admin"), ["?actor=Bo"], []
    assert [row["details"] for row in downloaded(client, actor="Bo")] == [
        f'{{"note": {number}}}' for number in range(4, -1, -1)
    ]
    while query:
        page = client.get(f"/audit{html.unescape(query[0])}")
        seen += [row[-1] for row in cells(page)]
        query = re.findall(r'rel="next" href="(.*?)"', page.text)
        record(store, "Bo", "edit", note="later")
    assert seen == [f"Note {number}" for number in range(4, -1, -1)]


@on_sqlite
def test_a_removed_plan_is_not_taken_for_a_later_one_with_its_id(store, admin, planner):
    for action in ("add", "remove", "add"):
        record(store, "Bo", action, "plan", 1)
    entries = audit_trail.page_of(admin, audit_trail.Search(subject="plan")).entries
    assert [entry.is_removed for entry in entries] == [False, True, True]
    with pytest.raises(Forbidden):
        audit_trail.page_of(planner, audit_trail.Search())


@on_sqlite
def test_changes_to_access_are_audited_without_their_secrets(store, admin, cheap_passwords, tmp_path):
    secret = "s3cret-that-must-not-show"
    link = sign_in.issue_setup_secret(admin)
    first = sign_in.create_first_admin(store, link, "first", secret)
    sign_in.change_own_password(first.caller, secret, PASSWORD, None)
    ana = accounts.add_user(admin, "Ana", "viewer", secret)
    token = tokens.create_token(admin, ana.id, "reports")
    accounts.change_user(admin, ana.id, role="planner", disabled=True, version=ana.version)
    accounts.set_password(admin, ana.id, secret)
    mail = notice_channels.MailServer("mail.invalid", 587, "tls", "a@mail.invalid", "a", secret)
    notice_channels.set_mail_server(admin, mail)
    keyed = f"https://keyed.invalid/{secret}?key={secret}"
    notice_channels.set_webhook(admin, notice_channels.Webhook(keyed, secret))
    earthquake_feed.set_feed_address(admin, keyed)

    audit_trail.write_csv(admin, audit_trail.Search(), tmp_path / "audit.csv")
    text = (tmp_path / "audit.csv").read_text("utf-8-sig")
    done = [f"{row['action']} {row['subject']}" for row in csv.DictReader(io.StringIO(text))]
    assert ", ".join(reversed(done[:11])) == (
        "issue setup_link, add user, set_password user, add user, add token, change user, revoke token, "
        "set_password user, set_mail site, set_webhook site, set earthquake feed"
    )
    assert not [each for each in (secret, PASSWORD, link, token, first.ticket, "scrypt") if each in text]


def audited_words(path):
    """The action and the subject of each call that writes an audit row, where the source settles them."""
    package = Path(geohazard.__file__).parent
    calls = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)]
    for call in calls:
        called = ast.unparse(call.func)
        first = 2 if called == "audit.record" else 1 if called.endswith(".audit") else None
        if first is not None:
            name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
            names = vars(importlib.import_module(name.removesuffix(".__init__")))
            for part, node in zip(("actions", "subjects"), call.args[first:], strict=False):
                for choice in (node.body, node.orelse) if isinstance(node, ast.IfExp) else (node,):
                    with suppress(NameError):  # a local variable
                        if isinstance(word := eval(ast.unparse(choice), dict(names)), str):
                            yield part, word


def test_the_actions_and_subjects_that_any_module_spells_out_have_labels():
    spelt = {each for path in Path(geohazard.__file__).parent.rglob("*.py") for each in audited_words(path)}
    # One through `caller.audit`, one through `audit.record`, and one by a module's constant.
    assert {("actions", "merge"), ("actions", "verify"), ("subjects", "weight round")} <= spelt
    assert [(part, word) for part, word in spelt if word not in getattr(labels_of(FEATURES), part)] == []


@on_sqlite
def test_the_details_of_a_used_store_have_labels_and_words(store, client_as):
    used_store.fill(store)
    client, keys = client_as("admin"), set()
    for row in downloaded(client):
        details = json.loads(row["details"])
        states = [details.pop("before", None), details.pop("after", None), details]
        keys |= {key for state in states if isinstance(state, dict) for key in state}
    assert keys - set(labels_of(FEATURES).details) == set()
    events = {row[3] for row in cells(client.get("/audit?subject=event&action=add"))}
    assert events == {"Source Declared by hand", "Source Rain gauge"}
    assert "Status Pending review" in cells(client.get("/audit?action=inspect&actor=测试 inspector"))[0][3]


def test_events_are_found_by_name_or_point_and_far_earthquakes_keep_quiet(client_as, store, admin, register):
    register.rows({"code": "007", "lon": 109, "lat": 38, "kind": "rockfall"})
    far = [quakes.feature(f"far{n}", lon=-70, lat=-30, mag=6, place="Andes") for n in range(3)]
    earthquakes.import_feed(admin, quakes.feed(*far, quakes.feature(mag=6, place="Yulin")))
    earthquakes.import_feed(admin, quakes.feed(quakes.feature(mag=7, place="Yulin", updated=2)))
    client = client_as("admin")
    rows = downloaded(client, subject="event")
    assert [row["action"] for row in rows] == ["revise", "add"]
    assert downloaded(client, name="yulin") == downloaded(client, name="007", subject="event") == rows
    assert len(downloaded(client, name="Andes")) == 3
    as_first_released = {"details": ["{'magnitude': 6.0, 'felt': None}", "{'magnitude': 6.5, 'felt': True}"]}
    record(store, "Bo", "revise", "event", int(rows[0]["subject_id"]), **as_first_released)
    for *_, details in cells(client.get("/audit?action=revise")):
        assert ": 6" in details
        assert not re.search(r"[{}\[\]']|None|True", details)
