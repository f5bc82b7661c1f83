"""How a feature hears that a pipeline's chainage has changed, by a new route or by its markers."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name

from sqlalchemy import Connection

from geohazard.risk.route import Route
from geohazard.services.rules import Rules

# Called with the rules in force, the pipeline's id and its calibrated route. The rules and the route are locked.
RouteFollower = Callable[[Connection, Rules, int, Route], None]

_FOLLOWERS = ("geohazard.services.relocating:relocate_points",)


def route_followers(connection: Connection) -> Sequence[RouteFollower]:
    """In the order in which they are called."""
    return [resolve_name(name) for name in _FOLLOWERS]
