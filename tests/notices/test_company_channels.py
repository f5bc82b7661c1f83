"""Chats, proxies and mail servers with their own demands, each as a stand-in on loopback."""

import base64
import hmac
import json
import re
import select
import socket
import ssl
import time
from datetime import timedelta
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qs, urlsplit

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.notices.services import mail_addresses, notice_channels, notices
from geohazard.features.notices.services.chat_formats import Letter, format_at
from geohazard.features.notices.services.notice_channels import MailServer, Webhook
from geohazard.features.notices.services.notice_outbox import send_due
from geohazard.features.notices.services.notice_sending import post_webhook, send_mail
from geohazard.refusal import Refusal
from tests.support.postgis import free_port
from tests.support.register import scored_row
from tests.support.web import on_sqlite

LETTER = Letter(
    "1", "call_out", "Call-out", "Visit <!here> & <at>", "Line", "https://site/events/1", clock.now()
)


def answering(answer, context=None):
    """`answer(query, body)` gives the JSON of a reply of status 200."""

    class Handler(BaseHTTPRequestHandler):
        def setup(self):
            if context:
                self.request = context.wrap_socket(self.request, server_side=True)
            super().setup()

        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"])).decode()
            reply = json.dumps(answer(parse_qs(urlsplit(self.path).query), body)).encode()
            self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(reply), reply))

    return Handler


def signature(key, message):
    return base64.b64encode(hmac.digest(key.encode(), message.encode(), "sha256")).decode()


def dingtalk(query, body):
    if json.loads(body).get("msgtype") != "text":
        return {"errcode": 40035}
    (at_ms,) = query["timestamp"]
    is_signed = (
        query["sign"] == [signature("SEC1", f"{at_ms}\nSEC1")] and abs(int(at_ms) / 1000 - time.time()) < 3600
    )
    return {"errcode": 0 if is_signed and query["access_token"] == ["t"] else 310000}


def feishu(query, body):
    sent = json.loads(body)
    if sent.get("msg_type") != "text":
        return {"code": 19002}
    return {"code": 0 if sent["sign"] == signature(f"{sent['timestamp']}\nSEC1", "") else 19021}


@pytest.fixture
def trusted(tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    for name in ("https_proxy", "HTTPS_PROXY", "no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    return context


@pytest.mark.parametrize(
    ("robot", "unsigned", "misshapen"), [(dingtalk, 310000, 40035), (feishu, 19021, 19002)]
)
def test_a_robots_refusal_with_status_200_is_a_failure(listen, robot, unsigned, misshapen):
    url = f"http://127.0.0.1:{listen(answering(robot))}/send?access_token=t"
    post_webhook(Webhook(url, "SEC1", format=robot.__name__), LETTER)
    with pytest.raises(Refusal, match=f"code {unsigned}"):
        post_webhook(Webhook(url, "SEC2", format=robot.__name__), LETTER)
    with pytest.raises(Refusal, match=f"code {misshapen}"):
        post_webhook(Webhook(url, "SEC1"), LETTER)


def test_chats_get_their_own_shape_and_no_markup(webhook):
    for name in ("slack", "teams"):
        post_webhook(Webhook(webhook.url, "", format=name), LETTER)
    slack, teams = (json.loads(body) for _, body in webhook.posts)
    assert "Visit &lt;!here&gt; &amp;" in slack["text"]
    assert teams["attachments"][0]["content"]["body"][1]["inlines"] == [
        {"type": "TextRun", "text": LETTER.text}
    ]
    hosts = ("oapi.dingtalk.com", "qyapi.weixin.qq.com", "notdingtalk.com")
    assert [format_at(f"https://{host}/", "auto") for host in hosts] == ["dingtalk", "wecom", "json"]


def test_a_webhook_goes_through_the_proxy(listen, trusted, monkeypatch):
    port, asked = listen(answering(lambda *_: {"errcode": 0}, trusted)), []

    class Proxy(BaseHTTPRequestHandler):
        def do_CONNECT(self):
            asked.append((self.path, self.headers["Proxy-Authorization"]))
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
            with socket.create_connection(("127.0.0.1", port)) as far:
                other = {far: self.request, self.request: far}
                while block := (end := select.select(other, [], [])[0][0]).recv(65536):
                    other[end].sendall(block)

    monkeypatch.setenv("https_proxy", f"http://me:a%20b@127.0.0.1:{listen(Proxy)}")
    post_webhook(Webhook(f"https://127.0.0.1:{port}/", "", format="wecom"), LETTER)
    assert asked == [(f"127.0.0.1:{port}", "Basic bWU6YSBi")]


def test_mail_signs_in_with_oauth_where_passwords_have_ended(listen, trusted):
    mails = []

    class Mailbox:
        async def auth_XOAUTH2(self, server, arguments):
            proof = base64.b64decode(arguments[1])
            return AuthResult(success=proof == b"user=site@example.com\1auth=Bearer T\1\1", handled=False)

        async def handle_DATA(self, server, session, envelope):
            mails.append(envelope.rcpt_tos)
            return "250 OK"

    def grant(_, body):
        return (
            {"access_token": "T"}
            if parse_qs(body)["client_secret"] == ["right"]
            else {"error": "invalid_client"}
        )

    options = {"tls_context": trusted, "auth_required": True, "auth_exclude_mechanism": ["PLAIN", "LOGIN"]}
    server = Controller(
        Mailbox(), hostname="127.0.0.1", port=free_port(), server_hostname="localhost", **options
    )
    account = "127.0.0.1", server.port, "starttls", "site@example.com", "site@example.com"
    oauth = f"https://127.0.0.1:{listen(answering(grant, trusted))}/token", "client"
    server.start()
    try:
        with pytest.raises(Refusal, match="offers only XOAUTH2"):
            send_mail(MailServer(*account, "password"), "a@example.com", LETTER)
        with pytest.raises(Refusal, match="gave no token"):
            send_mail(MailServer(*account, "wrong", *oauth), "a@example.com", LETTER)
        send_mail(MailServer(*account, "right", *oauth), "a@example.com", LETTER)
    finally:
        server.stop()
    assert mails == [["a@example.com"]]


def test_each_webhook_gets_its_own_pipelines_and_topics(register, store, webhook, client_as):
    register.rows(scored_row("0", 0.01))
    client, line_id = client_as("admin"), register["0"].pipeline_id
    for language, limits in (("en", {}), ("zh", {"pipelines": line_id}), ("zh", {"topics": "digest"})):
        fields = {"form": "webhook new", "url": webhook.url, "secret": "s" * 16, "language": language}
        assert client.submit("/channels", fields | limits).status_code == 302
    register.rows(scored_row("1", 0.5))
    register.rows(scored_row("2", 0.5), pipeline="Spur")
    send_due(store, "webhook")
    sent = [json.loads(body) for _, body in webhook.posts]
    assert [(each["pipeline"], each["text"].isascii()) for each in sent] == [
        ("Line", True),
        ("Line", False),
        ("Spur", True),
    ]
    assert client.get("/status").text.count("In working order") == 2
    client.submit("/channels", {"form": "webhook", "action": "off"})
    assert re.findall(r'name="form" value="webhook (\w+)"', client.get("/channels").text) == ["2", "3", "new"]


def test_old_notices_are_purged(register, store, account_of, monkeypatch):
    reader = Caller(store, "reader", "planner", account_of("planner").id)
    register.rows(scored_row("old", 0.5))
    later = clock.now() + timedelta(days=401)
    monkeypatch.setattr(clock, "now", lambda: later)
    register.rows(scored_row("new", 0.5))
    notices.purge_old(store)
    assert [str(each.message) for each in notices.list_notices(reader).notices] == [
        "Point new is now graded high."
    ]


@on_sqlite
def test_a_mailed_link_sets_a_password_once(admin, account_of, client_as, mail_server):
    user, stranger = account_of("viewer"), client_as(None)
    notice_channels.set_mail_server(
        admin, MailServer("127.0.0.1", mail_server.port, "none", "site@example.com")
    )
    notice_channels.set_site_address(admin, "https://hazards.example.com")
    mail_addresses.set_mail_address(admin, user.id, "viewer@example.com", "en")
    for name in ("nobody", user.name):
        assert stranger.submit("/login/forgotten", {"username": name}).text.count("a link is on its way") == 1
    deadline = time.monotonic() + 20
    while not mail_server.mails and time.monotonic() < deadline:
        time.sleep(0.02)
    ((_, mail),) = mail_server.mails
    path = re.search(r"https://hazards.example.com(/reset/\S+)", mail.get_content())[1]
    assert [stranger.get(each).status_code for each in (path, path[:-4])] == [200, 404]
    assert [stranger.submit(path, {"password": "a new password"}).status_code for _ in range(2)] == [302, 404]
    assert stranger.sign_in(user.name, "a new password").status_code == 302
