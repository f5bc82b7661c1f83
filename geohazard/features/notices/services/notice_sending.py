"""One attempt to hand one notice to the mail server or the webhook. A failure is a `Refusal`."""

import hmac
import http.client
import json
import smtplib
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from email.header import Header
from email.mime.text import MIMEText
from email.utils import format_datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from geohazard.common import clock
from geohazard.features.notices.services.notice_channels import MailServer, Webhook
from geohazard.refusal import Refusal, msg

MAX_ATTEMPT_S = 20.0
_MAX_SUBJECT_LENGTH = 150


class Letter(NamedTuple):
    """A notice in its reader's language."""

    uuid: str
    topic: str
    title: str
    text: str
    pipeline: str | None
    link: str | None
    created_at: datetime


def send_mail(server: MailServer, address: str, letter: Letter) -> None:
    name = server.sender.partition("@")[2]
    if server.security == "tls":
        context = ssl.create_default_context()
        smtp: smtplib.SMTP = smtplib.SMTP_SSL(local_hostname=name, timeout=MAX_ATTEMPT_S, context=context)
    else:
        smtp = smtplib.SMTP(local_hostname=name, timeout=MAX_ATTEMPT_S)
    # The name for the certificate. Given to the constructor, it would connect before the limit applied.
    vars(smtp)["_host"] = server.host
    with closing(smtp), _limited(smtp):
        code, greeting = smtp.connect(server.host, server.port)
        if code != 220:
            raise smtplib.SMTPConnectError(code, greeting)
        if server.security == "starttls":
            smtp.starttls(context=ssl.create_default_context())
        if server.user:
            smtp.login(server.user, server.password)
        smtp.sendmail(server.sender, [address], _mail(server.sender, address, letter).as_string())
        with suppress(OSError):  # it was taken, and must not be sent again for want of a goodbye
            smtp.quit()


def _mail(sender: str, address: str, letter: Letter) -> MIMEText:
    mail = MIMEText(
        "\n\n".join(filter(None, (letter.text, letter.pipeline, letter.link))) + "\n", "plain", "utf-8"
    )
    subject = " ".join("".join(c if c.isprintable() else " " for c in letter.text).split())
    if len(subject) > _MAX_SUBJECT_LENGTH:
        subject = subject[: _MAX_SUBJECT_LENGTH - 1] + "…"
    # Always encoded, so that stored text which looks like an encoded word stays as it was typed.
    mail["Subject"] = Header(f"[Geohazard] {subject}", "utf-8", header_name="Subject").encode()
    mail["From"], mail["To"] = sender, address
    mail["Date"] = format_datetime(letter.created_at)
    mail["Message-ID"] = f"<{letter.uuid}@{sender.partition('@')[2]}>"
    mail["Auto-Submitted"] = "auto-generated"
    return mail


def post_webhook(webhook: Webhook, letter: Letter) -> None:
    """No redirect is followed, and the answer's body is not read."""
    fields = letter._asdict() | {"created_at": letter.created_at.isoformat()}
    body = json.dumps(fields, ensure_ascii=False).encode()
    timestamp = str(int(clock.now().timestamp()))
    signature = hmac.new(webhook.secret.encode(), f"{timestamp}.".encode() + body, "sha256").hexdigest()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Geohazard",
        "X-Geohazard-Timestamp": timestamp,
        "X-Geohazard-Signature": f"sha256={signature}",
    }
    url = urlsplit(webhook.url)
    kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    with closing(kind(url.netloc, timeout=MAX_ATTEMPT_S)) as link, _limited(link):
        link.request("POST", (url.path or "/") + (f"?{url.query}" if url.query else ""), body, headers)
        with link.getresponse() as answer:
            status = answer.status
    if not 200 <= status < 300:
        raise Refusal(msg("the server answered with code %(code)s", code=status))


@contextmanager
def _limited(client: smtplib.SMTP | http.client.HTTPConnection) -> Iterator[None]:
    """A socket's timeout bounds each read, but not an answer that trickles."""
    ended, was_cut = threading.Event(), threading.Event()

    def cut() -> None:
        while not ended.wait(0.1 if was_cut.is_set() else MAX_ATTEMPT_S):
            was_cut.set()
            if sock := client.sock:
                with suppress(OSError):
                    socket.socket.shutdown(sock, socket.SHUT_RDWR)

    threading.Thread(target=cut, daemon=True).start()
    try:
        yield
    except (OSError, http.client.HTTPException, ValueError) as error:
        if was_cut.is_set() or isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
            raise Refusal(
                msg("the server did not answer within %(seconds)g s", seconds=MAX_ATTEMPT_S)
            ) from None
        raise Refusal(_cause(error)) from None
    finally:
        ended.set()


def _cause(error: Exception) -> str:
    """Never the server's own words, which may repeat a secret."""
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return msg("the server refused the user name or the password")
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code = next(iter(error.recipients.values()))[0]
        return msg("the server refused the recipient with code %(code)s", code=code)
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return msg("the server does not offer STARTTLS or signing in")
    if isinstance(error, smtplib.SMTPResponseException) and error.smtp_code > 0:
        return msg("the server answered with code %(code)s", code=error.smtp_code)
    if isinstance(error, ssl.SSLCertVerificationError):
        return msg("the server's certificate is not trusted: %(cause)s", cause=error.verify_message)
    if isinstance(error, OSError) and error.strerror:
        return msg("the server cannot be reached: %(cause)s", cause=error.strerror)
    return msg("the server's answer was empty or malformed")
