"""Every main page after ten years of use, against the same register with one visit a point."""

import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from uuid import uuid4

from benchmarks.bench import PIPELINE, Bench
from benchmarks.measuring import Row, median_seconds, versus
from benchmarks.ten_years import VISITS
from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.lists.ranking import rank_page

_POINTS, _TURNS = 3300, 5
_LARGE, _VISITS_WHEN_LARGE = 330_000, 3
_SUMMARIES = ("/overview", "/pipelines/1/report")
_DOWNLOAD = "/api/v1/field/stretch?pipeline=1"
_OF_ALL_HISTORY = ("/validation",)  # it scores every visit ever made
_OTHERS = (
    *("/", "/map/view?zoom=7&bbox=106.5,34.5,118.5,42.5", "/ranking", "/matrix", "/due", "/today", "/review"),
    *("/points/1", "/points/1/timeline", "/points/1/card", "/pipelines/1", "/work", "/plans", "/events"),
    *("/monitoring", "/pipe", "/audit", "/status", "/api/v1/points", "/api/v1/inspections"),
)


def rows(bench: Bench) -> Iterator[Row]:
    for store in bench.stores:
        old, new = bench.getter(store, _POINTS, visits=VISITS), bench.getter(store, _POINTS)
        for address in (*_SUMMARIES, _DOWNLOAD, *_OTHERS, *_OF_ALL_HISTORY):
            turns = 1 if address in _OF_ALL_HISTORY else _TURNS
            old_s, new_s = median_seconds(partial(old, address), partial(new, address), turns=turns)
            work, limit = f"`{address}` with history, against without", 1.2 if address == _DOWNLOAD else None
            yield Row(work, store, versus(old_s, new_s), old_s / new_s, at_most=limit)
        yield from _just_after_a_write(bench, store, _POINTS, VISITS)
        yield from _just_after_a_write(bench, store, _LARGE, _VISITS_WHEN_LARGE)


def _just_after_a_write(bench: Bench, store: str, points: int, visits: int) -> Iterator[Row]:
    """The worker has counted the import, and none of the inspections that are stored here."""
    get = bench.getter(store, points, visits=visits)
    inspect = inspector_of(bench.caller(bench.filled(store, points, visits=visits).settings))
    times: dict[str, list[float]] = {address: [] for address in ("/ranking", *_SUMMARIES)}
    for _ in range(3 * _TURNS):
        for address, taken in times.items():
            inspect()
            started = time.perf_counter()
            get(address)
            taken.append(time.perf_counter() - started)
    ranking_s, *others_s = map(statistics.median, times.values())
    for address, own_s in zip(_SUMMARIES, others_s, strict=True):
        work = f"`{address}` just after a write, against the ranking: {points:,} points with {visits} visits each"
        yield Row(work, store, versus(own_s, ranking_s), own_s / ranking_s, at_most=3)


def inspector_of(caller: Caller) -> Callable[[], object]:
    codes = cycle(point.code for point in rank_page(caller, Selection(), 100).points)
    visit = partial(Submission, pipeline=PIPELINE, inspected_on=clock.today(), answers={})
    return lambda: submit_inspection(caller, uuid4(), visit(code=next(codes)))
