"""The comments and documents of a work order."""

from typing import IO

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import attachments
from geohazard.features.remediation.services import work_orders
from geohazard.features.remediation.store import work
from geohazard.features.remediation.store.work import SUBJECT


def add_comment(caller: Caller, order_id: int, text: str | None) -> None:
    caller.require("inspector")
    text = required_text("text", text, MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        work_orders.with_id(caller, connection, order_id)
        work.add_comment(connection, order_id, caller.name, clock.now(), text)
        caller.audit(connection, "comment", SUBJECT, order_id)


def attach(caller: Caller, order_id: int, stream: IO[bytes], file_name: str | None) -> None:
    with caller.store.read() as connection:
        order = work_orders.with_id(caller, connection, order_id)
    attachments.attach(caller, attachments.Subject(SUBJECT, order.id, order.pipeline_id), stream, file_name)


def detach(caller: Caller, order_id: int, sha256: str) -> None:
    caller.require("inspector")
    with caller.store.write() as connection:
        work_orders.with_id(caller, connection, order_id)
        attachments.detach(caller, connection, SUBJECT, order_id, sha256)
