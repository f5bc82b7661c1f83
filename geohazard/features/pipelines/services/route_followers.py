"""How a feature hears that a pipeline's chainage has changed, by a new route or by its markers."""

from collections.abc import Callable, Sequence

from sqlalchemy import Connection

from geohazard.common.route import Route
from geohazard.features.rules.services.rules import Rules
from geohazard.store.transaction import transaction_of

# Called with the rules in force, the pipeline's id and its calibrated route. The rules and the route are locked.
RouteFollower = Callable[[Connection, Rules, int, Route], None]


def route_followers(connection: Connection) -> Sequence[RouteFollower]:
    """In the order in which they are called."""
    return transaction_of(connection).store.features.hooked("route_follower")
