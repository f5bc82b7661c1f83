"""Whose units and station equations a chainage on a page is written in."""

from collections.abc import Mapping
from typing import Any

from flask import Flask, g, has_request_context

from geohazard.common.stationing import METRIC, Stationing, shared_stationing
from geohazard.web.frame import frame_value

# The names under which views give a template the one thing that its page is about.
_SUBJECTS = ("pipeline", "line", "card", "roster", "study", "event", "plan", "order", "point")


def stationing_of(owner: object = None) -> Stationing:
    """`owner` is a pipeline, its id or name, or something on it. Without one, it is the page's own pipeline."""
    key = _key(owner)
    if isinstance(key, Stationing):
        return key
    if not has_request_context():
        return METRIC
    known: dict[object, Stationing] = frame_value("stationings") or {}
    key = key or g.get("page_pipeline")
    return key if isinstance(key, Stationing) else known.get(key) or shared_stationing(known.values())


def _key(owner: object) -> Stationing | int | str | None:
    if owner is None or isinstance(owner, Stationing | int | str):
        return owner
    for name in ("stationing", "pipeline_id", "pipeline"):
        if found := owner.get(name) if isinstance(owner, Mapping) else owner and getattr(owner, name, None):
            return _key(found)
    return None


def note_subject(_app: Flask, context: dict[str, Any], **_: object) -> None:
    g.page_pipeline = next(filter(None, (_key(context.get(name)) for name in _SUBJECTS)), None)
