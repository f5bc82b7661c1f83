"""A request that would wait long for the embedded store is told to come back, and frees its thread."""

from flask import Flask

from geohazard.store import turns


def install(app: Flask) -> None:
    app.before_request(lambda: _allow(True))
    app.teardown_request(lambda _error: _allow(False))


def _allow(is_allowed: bool) -> None:
    turns.may_be_put_off.set(is_allowed)
