"""Of several copies of one form, only the first is acted on."""

import json
import time
from datetime import timedelta
from typing import NamedTuple

from geohazard.common import clock
from geohazard.features.accounts.store import sent_forms, sign_ins
from geohazard.refusal import Unavailable, msg
from geohazard.store.database import Store

_KEPT = timedelta(days=1)
_GIVEN_UP_AFTER = timedelta(minutes=5)  # its process has died
_MAX_WAIT_S = 30.0
_PAUSE_S = 0.1


class Outcome(NamedTuple):
    address: str
    flashes: list[list[str]]  # each a category and a text


def claim(store: Store, sha256: str) -> Outcome | None:
    """None for the first copy, whose sender must then `settle` it. A later one waits for that outcome."""
    deadline = time.monotonic() + _MAX_WAIT_S
    while time.monotonic() < deadline:
        with sign_ins.writing(store) as connection:
            now = clock.now()
            sent_forms.remove_before(connection, now - _KEPT)
            first = sent_forms.by_hash(connection, sha256)
            if first and first.outcome:
                return Outcome(*json.loads(first.outcome))
            if first is None or abs(now - first.at) > _GIVEN_UP_AFTER:
                sent_forms.remove(connection, sha256)
                sent_forms.add(connection, sha256, now)
                return None
        time.sleep(_PAUSE_S)
    raise Unavailable(msg("this form is still being saved; reload in a moment to see how it went"))


def settle(store: Store, sha256: str, outcome: Outcome | None) -> None:
    """Without an outcome nothing was saved, and the same form may be sent again."""
    with sign_ins.writing(store) as connection:
        if outcome:
            sent_forms.set_outcome(connection, sha256, json.dumps(outcome))
        else:
            sent_forms.remove(connection, sha256)
