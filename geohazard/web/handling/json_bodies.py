"""Limits on a JSON body, applied before it is parsed."""

import re
from typing import Any

import numpy as np
from flask import Request

from geohazard.refusal import Refusal, msg

MAX_DEPTH = 64
MAX_VALUES = 1_000_000

_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"'))


class BoundedRequest(Request):
    def get_json(self, force: bool = False, silent: bool = False, cache: bool = True) -> Any:
        if force or self.is_json:
            _check(self.get_data())
        return super().get_json(force, silent, cache)


def _check(body: bytes) -> None:
    if body.count(b"[") + body.count(b"{") <= MAX_DEPTH and len(body) <= MAX_VALUES:
        return
    marks = np.frombuffer(_ESCAPE.sub(b"", body).translate(None, _NOT_STRUCTURE), np.uint8)
    is_quote = marks == ord('"')
    marks = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    opens = (marks == ord("[")) | (marks == ord("{"))
    brackets = opens[marks != ord(",")]
    if len(marks) - len(brackets) >= MAX_VALUES or len(brackets) > 2 * MAX_VALUES:
        raise Refusal(msg("the request has more than %(most)s values; send it in parts", most=MAX_VALUES))
    if np.cumsum(np.where(brackets, 1, -1)).max(initial=0) > MAX_DEPTH:
        raise Refusal(msg("the input is nested too deeply"))
