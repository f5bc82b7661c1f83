"""What any page may show, read once a request and before a template renders. Templates have it as `g.frame`.

A feature names each value and its function `load(caller, connection)` in `frame_values`. The caller is None
before sign-in. While the store is unavailable the value is None, since the page that says so must still render.
"""

from typing import Any

from flask import Flask, current_app, g

from geohazard.feature import load
from geohazard.refusal import Unavailable
from geohazard.web import navigation
from geohazard.web.access import caller_if_any
from geohazard.web.site import current_site


def install(app: Flask) -> None:
    app.context_processor(_load_before_rendering)


def frame_value(name: str) -> Any:
    """A view that asks before any page renders reads this value alone."""
    if name not in g.setdefault("frame", {}):
        _load({name: _loaders()[name]})
    return g.frame[name]


def render_fragment(template: str, /, **values: Any) -> str:
    """For a part of a page that a script asks for. It has no frame, and so none is read."""
    return current_app.jinja_env.get_template(template).render(values)


def _loaders() -> dict[str, str]:
    return current_site().store.features.merged(lambda feature: feature.frame_values)


def _load(loaders: dict[str, str]) -> None:
    with current_site().store.read() as connection:
        for name, loader in loaders.items():
            g.frame[name] = load(loader)(caller_if_any(), connection)


def _load_before_rendering() -> dict[str, Any]:
    frame = g.setdefault("frame", {})
    if "badge_counts" not in frame:
        missing = {name: loader for name, loader in _loaders().items() if name not in frame}
        try:
            _load(missing)
            frame["badge_counts"] = _badge_counts()
        except Unavailable:
            g.frame = dict.fromkeys(missing) | frame | {"badge_counts": {}}
    return {}


def _badge_counts() -> dict[str, int]:
    """By the path of the menu's entry."""
    caller = caller_if_any()
    if caller is None:
        return {}
    return {
        entry.path: load(entry.badge.counter)(caller) for entry in navigation.counted(caller) if entry.badge
    }
