"""Emptying the outbox. A row is claimed in one transaction, sent outside any, and settled in another."""

import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from uuid import uuid4

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.contacts import note_status
from geohazard.core.stored_messages import packed, unpacked
from geohazard.core.translation import in_language
from geohazard.features.notices.services.chat_formats import Letter
from geohazard.features.notices.services.mail_addresses import show_recipient
from geohazard.features.notices.services.notice_channels import stored_channels
from geohazard.features.notices.services.notice_sending import post_webhook, send_mail
from geohazard.features.notices.services.notices import topics_of
from geohazard.features.notices.store import notices, outbox
from geohazard.features.notices.store.notices import NoticeRow, Recipient
from geohazard.features.notices.store.outbox import Delivery
from geohazard.features.pipelines.services import pipelines
from geohazard.refusal import Refusal, Unavailable, msg
from geohazard.store.database import Store
from geohazard.store.transaction import transaction_of

RETRY_AFTER_MINUTES = (1, 2, 5, 15, 30, 60, 120, 240, 480, 480)
HELD_FOR = timedelta(minutes=15)  # far longer than an attempt can last
_MAX_IN_A_TURN = 100


def send_due(store: Store, channel: str) -> None:
    """`channel` is "mail" or "webhook". A webhook that fails is left for the next turn, so that it delays no other."""
    failing: list[str] = []
    for _ in range(_MAX_IN_A_TURN):
        with store.read() as connection:
            delivery_id = outbox.next_due(connection, channel, clock.now(), failing)
        if delivery_id is None:
            return
        with store.write() as connection:
            now = clock.now()
            if (delivery := outbox.claim(connection, delivery_id, now, now + HELD_FOR)) is None:
                continue
            if (send := _sender_of(store, connection, delivery)) is None:
                outbox.settle(connection, delivery, "dropped")
                continue
        error = _error_of(send)
        _settle(store, delivery, error)
        note_status(store, delivery.channel, error)
        if error and channel != "mail":
            failing.append(delivery.channel)


def retry_unsent(caller: Caller) -> int:
    caller.require("admin")
    with caller.store.write() as connection:
        count = outbox.retry(connection, clock.now())
        caller.audit(connection, "retry_outbox", "site", None, count=count)
    return count


def send_test(caller: Caller, channel: str) -> None:
    """At once and past the outbox, so that the administrator sees the answer. Mail goes to the caller."""
    caller.require("admin")
    user = show_recipient(caller, caller.user_id) if caller.user_id else None
    text = msg("This is a test. Notices will arrive in this way.")
    notice = NoticeRow(0, "test", packed(text), "/notices", None, clock.now(), None)
    with caller.store.read() as connection:
        send = _sender(connection, channel, user, notice, str(uuid4()))
    if send is None:
        raise Refusal(msg("save the settings first, and for mail give your own e-mail address"))
    error = _error_of(send)
    note_status(caller.store, channel, error)
    if error:
        raise Refusal(error)


def _sender_of(store: Store, connection: Connection, delivery: Delivery) -> Callable[[], None] | None:
    """None if the channel was turned off, or the user may or will no longer have it."""
    notice = notices.by_id(connection, delivery.notice_id)
    user = None
    if delivery.user_id is not None:
        user = next(iter(notices.recipients(connection, user_ids=[delivery.user_id])), None)
    if user and notice.pipeline_id is not None:
        reader = Caller(store, user.name, user.role, user.id)
        if not pipelines.sees(reader, connection, notice.pipeline_id):
            return None
    return _sender(connection, delivery.channel, user, notice, delivery.uuid)


def _sender(
    connection: Connection, channel: str, user: Recipient | None, notice: NoticeRow, uuid: str
) -> Callable[[], None] | None:
    site_address, mail, webhooks, unreadable = stored_channels(connection)
    webhook = webhooks.get(channel)
    if channel in unreadable:
        return _refuse_for_want_of_secrets

    def letter(language: str) -> Letter:
        title = in_language(
            topics_of(transaction_of(connection).store).get(notice.topic, notice.topic), language
        )
        text = in_language(unpacked(notice.message), language)
        link = site_address + notice.path if site_address else None
        return Letter(uuid, notice.topic, title, text, notice.pipeline, link, notice.created_at)

    if webhook and (notice.topic == "test" or webhook.takes(notice.topic, notice.pipeline_id)):
        return lambda: post_webhook(webhook, letter(webhook.language))
    if channel == "mail" and mail and user and user.address:
        to_user = partial(send_mail, mail, user.address)
        return lambda: to_user(letter(user.language or "en"))
    return None


def _refuse_for_want_of_secrets() -> None:
    raise Refusal(msg("its secrets were stored with another key; enter them again"))


def _error_of(send: Callable[[], None]) -> str | None:
    try:
        send()
    except Refusal as refusal:
        return refusal.message
    return None


def _settle(store: Store, delivery: Delivery, error: str | None) -> None:
    state, due_at = "failed" if error else "sent", None
    if error and delivery.attempts <= len(RETRY_AFTER_MINUTES):
        state, due_at = "waiting", clock.now() + timedelta(minutes=RETRY_AFTER_MINUTES[delivery.attempts - 1])
    while True:
        try:
            with store.write() as connection:
                return outbox.settle(connection, delivery, state, due_at, packed(error))
        except Unavailable:  # such as behind a long import: giving up would send it again
            if delivery.held_until is None or clock.now() > delivery.held_until:
                raise
            time.sleep(1)


send_due_mail = partial(send_due, channel="mail")
send_due_webhooks = partial(send_due, channel="webhook")
