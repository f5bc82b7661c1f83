import hmac
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.admin.services.service_status import show_status
from geohazard.features.events.model.reach import Circle
from geohazard.features.events.services import event_steps
from geohazard.features.notices.services import mail_addresses, notice_channels, notice_sending, notices
from geohazard.features.notices.services.notice_channels import MailServer, Webhook
from geohazard.features.notices.services.notice_outbox import send_due, send_test
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.reports.services import digest
from geohazard.refusal import Refusal
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite

SECRET = "a secret of some length"


@pytest.fixture
def people(admin):
    users = [accounts.add_user(admin, role, role) for role in ("planner", "inspector")]
    mail_addresses.set_mail_address(admin, users[0].id, "planner@example.com", "zh")
    return [Caller(admin.store, user.name, user.role, user.id) for user in users]


def unread(caller):
    with caller.store.read() as connection:
        return notices.unread_in(caller, connection)


def texts(caller):
    return [str(notice.message) for notice in reversed(notices.list_notices(caller).notices)]


def open_channels(admin, mail_port, url):
    notice_channels.set_mail_server(admin, MailServer("127.0.0.1", mail_port, "none", "site@example.com"))
    notice_channels.set_webhook(admin, Webhook(url, SECRET))


def test_each_topic_reaches_its_people(people, register):
    planner, inspector = people
    register.rows(scored_row("dry run", 0.5), dry_run=True)
    for _ in range(2):
        register.rows(scored_row("001", 0.01), scored_row("002", 0.5), scored_row("003", 0.5))
    uuid = uuid4()
    submit_inspection(inspector, uuid, submission(answers=answers("worst")))
    review_inspection(planner, uuid, "return", "Wrong slope")
    assert texts(planner) == [
        "2 more points are now graded high.",
        "An inspection that waits for review grades point 001 high.",
    ]
    assert texts(inspector) == ["The inspection of point 001 by inspector was returned: Wrong slope"]
    event_steps.declare_event(planner, "storm", Circle(109, 38.05, 5))
    newest = notices.list_notices(planner).notices[0]
    assert (newest.topic, unread(planner)) == ("call_out", 3)
    assert notices.open_notice(planner, newest.id).startswith("/events/")
    assert unread(planner) == 2


def test_four_workers_write_one_digest(people, register, store, monkeypatch):
    monkeypatch.setattr(digest, "FROM_HOUR", 0)
    long_ago, lately = str(clock.today() - timedelta(days=400)), str(clock.today())
    register.rows(
        scored_row("high", 0.5, inspected_on=long_ago),
        scored_row("moderate", 0.1, inspected_on=long_ago),
        scored_row("seen", 0.5, inspected_on=lately),
    )
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(digest.send_digest, [store] * 4))
    assert texts(people[0])[1:] == [
        "Late: visits 2, work orders 0, high points past their date for mitigation 1, called-out points 0."
    ]


def test_a_notice_leaves_once_and_its_text_stays_text(people, admin, register, store, mail_server, webhook):
    open_channels(admin, mail_server.port, webhook.url)
    code = "=?utf-8?q?x?= <b>%(x)s"
    register.rows(scored_row(code, 0.5))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(send_due, [store] * 4, ["mail", "webhook"] * 2))
    ((recipients, mail),) = mail_server.mails
    assert (recipients, mail.get_content_type()) == (["planner@example.com"], "text/plain")
    assert mail["Subject"] == f"[Geohazard] 灾害点 {code} 现为高风险。"
    ((headers, body),) = webhook.posts
    assert json.loads(body)["text"] == f"Point {code} is now graded high."
    signed = f"{headers['X-Geohazard-Timestamp']}.".encode() + body
    assert (
        headers["X-Geohazard-Signature"]
        == "sha256=" + hmac.new(SECRET.encode(), signed, "sha256").hexdigest()
    )


@on_sqlite
def test_a_bad_server_shows_on_the_status_page_and_is_tried_again(
    people, admin, register, store, bad_port, mail_server, webhook, monkeypatch, client_as
):
    open_channels(admin, bad_port, f"http://127.0.0.1:{bad_port}/")
    register.rows(scored_row("001", 0.5))

    def send():
        for channel in ("mail", "webhook"):
            send_due(store, channel)
        return len(mail_server.mails), len(webhook.posts)

    with monkeypatch.context() as impatient:
        impatient.setattr(notice_sending, "MAX_ATTEMPT_S", 0.2)
        send()
    assert [row.attempts for row in show_status(admin).unsent] == [1, 1]
    client = client_as("admin")
    assert client.get("/status").text.count("Failing") == 2
    assert SECRET not in client.get("/channels").text
    open_channels(admin, mail_server.port, webhook.url)
    assert send() == (0, 0)
    later = clock.now() + timedelta(minutes=2)
    monkeypatch.setattr(clock, "now", lambda: later)
    assert send() == send() == (1, 1)


@on_sqlite
def test_mail_goes_over_starttls_only_to_a_trusted_server(
    people, admin, store, mail_server, tmp_path, monkeypatch
):
    notice_channels.set_mail_server(
        admin, MailServer("127.0.0.1", mail_server.port, "starttls", "site@example.com")
    )
    tester = Caller(store, "planner", "admin", people[0].user_id)
    with pytest.raises(Refusal, match="certificate is not trusted"):
        send_test(tester, "mail")
    mail_server.authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    send_test(tester, "mail")
    assert len(mail_server.mails) == 1
