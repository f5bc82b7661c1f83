"""One GET of an administrator's address, bounded in time and size."""

import threading
import time
import urllib.request
from concurrent.futures import Future
from http.client import HTTPException

from geohazard.core.checks import check_web_address
from geohazard.refusal import Refusal, msg

_MAX_ADDRESS_LENGTH = 2000
_BLOCK_BYTES = 1 << 16


def check_address(address: str) -> None:
    is_plain = address.isascii() and address.isprintable() and len(address) <= _MAX_ADDRESS_LENGTH
    check_web_address("address", address, is_otherwise_fit=is_plain)


def download(address: str, most_bytes: int, most_s: float) -> bytes:
    check_address(address)
    outcome: Future[bytes] = Future()

    def fetch() -> None:
        try:
            outcome.set_result(_body(address, most_bytes, most_s))
        except Exception as error:
            outcome.set_exception(error)

    # A socket's timeout bounds each read, but neither a name's look-up nor headers that trickle.
    threading.Thread(target=fetch, daemon=True).start()
    try:
        return outcome.result(most_s)
    except Refusal:
        raise
    except TimeoutError:
        raise Refusal(msg("the feed did not arrive within %(seconds)s s", seconds=most_s)) from None
    except (OSError, HTTPException, ValueError) as error:
        cause = str(getattr(error, "reason", error))[:200]
        raise Refusal(msg("the feed cannot be reached: %(cause)s", cause=cause)) from None


def _body(address: str, most_bytes: int, most_s: float) -> bytes:
    deadline = time.monotonic() + most_s
    # No handler of redirects: only the address that the administrator gave is ever asked.
    opener = urllib.request.OpenerDirector()
    for handler in (urllib.request.ProxyHandler, urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
        opener.add_handler(handler())
    request = urllib.request.Request(address, headers={"User-Agent": "Geohazard"})
    with opener.open(request, timeout=most_s) as answer:
        if answer.status != 200:
            raise Refusal(msg("the feed answered with status %(status)s", status=answer.status))
        body = bytearray()
        while block := answer.read1(_BLOCK_BYTES):
            body += block
            if len(body) > most_bytes:
                raise Refusal(msg("the feed is larger than %(most)s MB", most=most_bytes // 10**6))
            if time.monotonic() > deadline:
                raise TimeoutError
        return bytes(body)
