"""What each sort of webhook is sent, and how it says no."""

import base64
import hmac
import json
from collections.abc import Callable
from datetime import datetime
from html import escape
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from geohazard.refusal import Refusal, msg

_MAX_CHAT_BYTES = 1500  # WeCom takes 2,048, and the link must fit too


class Letter(NamedTuple):
    """A notice in its reader's language."""

    uuid: str
    topic: str
    title: str
    text: str
    pipeline: str | None
    link: str | None
    created_at: datetime


class Post(NamedTuple):
    body: bytes
    query: str = ""
    headers: tuple[tuple[str, str], ...] = ()


class Format(NamedTuple):
    post: Callable[[Letter, str, int], Post]  # given the secret, and the time in seconds since 1970
    hosts: tuple[str, ...] = ()
    code_keys: tuple[str, ...] = ()  # where an answer of status 200 holds its real outcome


def _encoded(document: dict[str, Any]) -> bytes:
    return json.dumps(document, ensure_ascii=False).encode()


def _as_text(letter: Letter) -> str:
    """It starts with the word that a robot guarded by a keyword can be set to."""
    text = letter.text.encode()[:_MAX_CHAT_BYTES].decode(errors="ignore")
    return "\n".join(filter(None, (f"[Geohazard] {letter.title}", text, letter.pipeline, letter.link)))


def _signed(key: str, message: str) -> str:
    return base64.b64encode(hmac.digest(key.encode(), message.encode(), "sha256")).decode()


def _json(letter: Letter, secret: str, now_s: int) -> Post:
    body = _encoded(letter._asdict() | {"created_at": letter.created_at.isoformat()})
    signature = hmac.new(secret.encode(), f"{now_s}.".encode() + body, "sha256").hexdigest()
    return Post(
        body, "", (("X-Geohazard-Timestamp", str(now_s)), ("X-Geohazard-Signature", f"sha256={signature}"))
    )


def _wecom(letter: Letter, _secret: str, _now_s: int) -> Post:
    return Post(_encoded({"msgtype": "text", "text": {"content": _as_text(letter).replace("<@", "＜@")}}))


def _dingtalk(letter: Letter, secret: str, now_s: int) -> Post:
    now_ms = now_s * 1000
    query = urlencode({"timestamp": now_ms, "sign": _signed(secret, f"{now_ms}\n{secret}")})
    return _wecom(letter, secret, now_s)._replace(query=query if secret else "")


def _feishu(letter: Letter, secret: str, now_s: int) -> Post:
    signature = {"timestamp": str(now_s), "sign": _signed(f"{now_s}\n{secret}", "")} if secret else {}
    text = _as_text(letter).replace("<", "＜")  # a tag would call on people
    return Post(_encoded({**signature, "msg_type": "text", "content": {"text": text}}))


def _teams(letter: Letter, _secret: str, _now_s: int) -> Post:
    # A TextRun, unlike a TextBlock, reads no Markdown.
    lines = _as_text(letter._replace(link=None)).split("\n")
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]} for line in lines],
        "actions": [{"type": "Action.OpenUrl", "title": letter.title, "url": letter.link}]
        if letter.link
        else [],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return Post(_encoded({"type": "message", "attachments": [attachment]}))


def _slack(letter: Letter, _secret: str, _now_s: int) -> Post:
    return Post(_encoded({"text": escape(_as_text(letter), quote=False), "mrkdwn": False}))


FORMATS = {
    "json": Format(_json),
    "dingtalk": Format(_dingtalk, ("dingtalk.com",), ("errcode",)),
    "feishu": Format(_feishu, ("feishu.cn", "larksuite.com"), ("code", "StatusCode")),
    "wecom": Format(_wecom, ("qyapi.weixin.qq.com",), ("errcode",)),
    "teams": Format(_teams, ("webhook.office.com",)),
    "slack": Format(_slack, ("hooks.slack.com",)),
}


def format_at(url: str, chosen: str) -> str:
    if chosen != "auto":
        return chosen
    host = f".{urlsplit(url).hostname}"
    known = (
        name for name, each in FORMATS.items() if any(host.endswith(f".{ending}") for ending in each.hosts)
    )
    return next(known, "json")


def check_answer(name: str, body: bytes) -> None:
    """For an answer of status 2xx. Only its number is repeated, since its words may quote a secret."""
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    fields = answer if isinstance(answer, dict) else {}
    keys = FORMATS[name].code_keys
    if name == "json":  # a chat behind a relay. A receiver of one's own may use `code` for anything
        keys = (
            ("errcode",)
            if "errcode" in fields
            else ("code",)
            if fields.get("code") in range(9000, 20000)
            else ()
        )
    codes = [fields[key] for key in keys if isinstance(fields.get(key), int)]
    if any(codes):
        raise Refusal(
            msg(
                "the chat refused the message with code %(code)s; check the format, the secret and any keyword",
                code=next(filter(None, codes)),
            )
        )
    if FORMATS[name].code_keys and not codes:
        raise Refusal(msg("the server's answer was empty or malformed"))
