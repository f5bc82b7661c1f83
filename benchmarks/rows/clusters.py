"""The slowest view of the map, against the first page of the ranking."""

import json
import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from uuid import uuid4

from benchmarks.bench import PIPELINE, SIZES, Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.demo.files.demo import demo_route
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.lists.ranking import rank_page
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.model.records import Answers

_WINDOW_PX = (1500, 900)
_ZOOMS = (2, 6, *range(8, 20))
# Each filter that the map has: common and rare values, and all at once.
_FILTERS = (
    "",
    f"pipeline={PIPELINE}",
    "kind=slope_washout",
    "kind=unclassified",
    "grade=high",
    "grade=low",
    "pending=1",
    f"pipeline={PIPELINE}&kind=rockfall&grade=high,moderate",
)
_PENDING_VISITS = 100
_TIMED_AGAIN = 5


def _views() -> list[str]:
    """Each zoom with each filter, at places that go round the route."""
    route = demo_route()
    addresses = []
    for number, (zoom, filters) in enumerate(product(_ZOOMS, _FILTERS)):
        lon, lat = route[len(route) * (1 + number % 7) // 8]
        half_width, half_height = (px / 256 * 180 / 2**zoom for px in _WINDOW_PX)
        half_height *= math.cos(math.radians(lat))
        box = (lon - half_width, lat - half_height, lon + half_width, lat + half_height)
        addresses.append(f"/map/view?zoom={zoom}&{filters}&bbox={','.join(f'{edge:.6f}' for edge in box)}")
    return addresses


def _leave_visits_waiting(admin: Caller) -> None:
    user = accounts.add_user(admin, "inspector", "inspector", None)
    inspector = Caller(admin.store, user.name, "inspector", user.id)
    answers: Answers = {
        index.id: index.worst_state.id for index in starting_catalogue().kind("rockfall").indexes
    }
    for point in rank_page(admin, Selection(kinds=("rockfall",)), _PENDING_VISITS).points:
        visit = Submission(
            pipeline=PIPELINE, code=point.code, inspected_on=clock.today(), answers={**answers}
        )
        submit_inspection(inspector, uuid4(), visit)


def _slowest(get: Callable[[str], bytes], addresses: list[str]) -> list[str]:
    seconds, drawn = {}, 0
    for address in addresses:
        started = time.perf_counter()
        view = get(address)
        seconds[address] = time.perf_counter() - started
        drawn += sum(len(json.loads(view)[marks]) for marks in ("points", "clusters"))
    if not drawn:
        raise RuntimeError("every view was empty")
    return sorted(addresses, key=seconds.__getitem__)[-_TIMED_AGAIN:]


def rows(bench: Bench) -> Iterator[Row]:
    views = _views()
    for store, points in product(bench.stores, SIZES):
        _leave_visits_waiting(bench.caller(bench.filled(store, points).settings))
        get = bench.getter(store, points)
        addresses = ("/ranking", *_slowest(get, views))
        ranking, *slowest = median_seconds(*(partial(get, address) for address in addresses), turns=9)
        yield Row(
            f"Clusters at {points:,}: the slowest of {len(views)} views, against the first page of the ranking",
            store,
            versus(max(slowest), ranking),
            max(slowest) / ranking,
            at_most=10 if points == SIZES[-1] else None,
        )
