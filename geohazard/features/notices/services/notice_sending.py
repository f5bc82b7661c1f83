"""One attempt to hand one notice to the mail server or the webhook. A failure is a `Refusal`."""

import base64
import http.client
import json
import smtplib
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from email.header import Header
from email.mime.text import MIMEText
from email.utils import format_datetime
from urllib.parse import unquote, urlencode, urlsplit
from urllib.request import getproxies, proxy_bypass

from geohazard.common import clock
from geohazard.features.notices.services.chat_formats import FORMATS, Letter, check_answer, format_at
from geohazard.features.notices.services.notice_channels import MICROSOFT_SCOPE, MailServer, Webhook
from geohazard.refusal import Refusal, msg

MAX_ATTEMPT_S = 20.0
_MAX_SUBJECT_LENGTH = 150
_MAX_ANSWER_BYTES = 2**16


def send_mail(server: MailServer, address: str, letter: Letter) -> None:
    name = server.sender.partition("@")[2]
    token = _access_token(server) if server.token_url else None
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
        if token:
            smtp.ehlo_or_helo_if_needed()
            _require_method(smtp, "XOAUTH2")
            proof = f"user={server.user}\x01auth=Bearer {token}\x01\x01"
            # A challenge is the server's account of a refusal, and wants an empty line.
            smtp.auth("XOAUTH2", lambda challenge=None: "" if challenge else proof)
        elif server.user:
            smtp.ehlo_or_helo_if_needed()
            _require_method(smtp, "PLAIN", "LOGIN", "CRAM-MD5")
            smtp.login(server.user, server.password)
        smtp.sendmail(server.sender, [address], _mail(server.sender, address, letter).as_string())
        with suppress(OSError):  # it was taken, and must not be sent again for want of a goodbye
            smtp.quit()


def _require_method(smtp: smtplib.SMTP, *ours: str) -> None:
    offered = smtp.esmtp_features.get("auth", "").upper().split()
    if offered and set(offered).isdisjoint(ours):
        cause = msg(
            "the server offers only %(offered)s, and these settings use %(ours)s; XOAUTH2 needs the OAuth settings",
            offered=", ".join(each[:20] for each in offered[:10]),
            ours=", ".join(ours),
        )
        raise Refusal(cause)


def _access_token(server: MailServer) -> str:
    """By the grant of client credentials, which needs nobody at a browser."""
    form = {
        "grant_type": "client_credentials",
        "client_id": server.client_id,
        "client_secret": server.password,
        "scope": server.scope or MICROSOFT_SCOPE,
    }
    status, body = _post(
        server.token_url, urlencode(form).encode(), {"Content-Type": "application/x-www-form-urlencoded"}
    )
    with suppress(ValueError, KeyError, TypeError):
        return str(json.loads(body)["access_token"])
    raise Refusal(
        msg(
            "the OAuth server gave no token (code %(code)s); check the client's id, secret and scope",
            code=status,
        )
    )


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
    name = format_at(webhook.url, webhook.format)
    post = FORMATS[name].post(letter, webhook.secret, int(clock.now().timestamp()))
    url = webhook.url + (("&" if "?" in webhook.url else "?") + post.query if post.query else "")
    status, answer = _post(url, post.body, {"Content-Type": "application/json", **dict(post.headers)})
    if not 200 <= status < 300:
        raise Refusal(msg("the server answered with code %(code)s", code=status))
    check_answer(name, answer)


def _post(address: str, body: bytes, headers: dict[str, str]) -> tuple[int, bytes]:
    """No redirect is followed."""
    url = urlsplit(address)
    with closing(_link_to(url.scheme, url.netloc)) as link, _limited(link):
        path = (url.path or "/") + (f"?{url.query}" if url.query else "")
        link.request("POST", path, body, {"User-Agent": "Geohazard", **headers})
        with link.getresponse() as answer:
            return answer.status, answer.read(_MAX_ANSWER_BYTES)


def _link_to(scheme: str, host: str) -> http.client.HTTPConnection:
    if scheme != "https":
        return http.client.HTTPConnection(host, timeout=MAX_ATTEMPT_S)
    setting = getproxies().get("https")
    if not setting or proxy_bypass(host):
        return http.client.HTTPSConnection(host, timeout=MAX_ATTEMPT_S)
    account, _, proxy = urlsplit(setting if "://" in setting else f"http://{setting}").netloc.rpartition("@")
    link = http.client.HTTPSConnection(proxy if ":" in proxy else f"{proxy}:80", timeout=MAX_ATTEMPT_S)
    proof = {"Proxy-Authorization": f"Basic {base64.b64encode(unquote(account).encode()).decode()}"}
    link.set_tunnel(host, headers=proof if account else None)
    return link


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
    except Refusal:
        raise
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
    if str(error).startswith("Tunnel connection failed"):
        return msg("the proxy in https_proxy refused the connection")
    if isinstance(error, OSError) and error.strerror:
        return msg("the server cannot be reached: %(cause)s", cause=error.strerror)
    return msg("the server's answer was empty or malformed")
