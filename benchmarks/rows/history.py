"""Every main page after ten years of use, against the same register with one visit a point."""

from collections.abc import Iterator
from functools import partial

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.store import scan_cache

_POINTS, _TURNS = 3300, 5
_SUMMARIES = ("/overview", "/pipelines/1/report")
_DOWNLOAD = "/api/v1/field/stretch?pipeline=1"
_OF_ALL_HISTORY = ("/validation",)  # it scores every visit ever made
_OTHERS = (
    *("/", "/map/view?zoom=7&bbox=106.5,34.5,118.5,42.5", "/ranking", "/matrix", "/due", "/today", "/review"),
    *("/points/1", "/points/1/timeline", "/points/1/card", "/pipelines/1", "/work", "/plans", "/events"),
    *("/monitoring", "/pipe", "/audit", "/status", "/api/v1/points", "/api/v1/inspections"),
)


def rows(bench: Bench) -> Iterator[Row]:
    kept_after_s, scan_cache.WORTH_KEEPING_S = scan_cache.WORTH_KEEPING_S, float("inf")  # as after a write
    try:
        for store in bench.stores:
            yield from _rows(bench, store)
    finally:
        scan_cache.WORTH_KEEPING_S = kept_after_s


def _rows(bench: Bench, store: str) -> Iterator[Row]:
    old, new = bench.getter(store, _POINTS, with_history=True), bench.getter(store, _POINTS)
    for address in (*_SUMMARIES, _DOWNLOAD, *_OTHERS, *_OF_ALL_HISTORY):
        turns = 1 if address in _OF_ALL_HISTORY else _TURNS
        old_s, new_s = median_seconds(partial(old, address), partial(new, address), turns=turns)
        work, limit = f"`{address}` with history, against without", 1.2 if address == _DOWNLOAD else None
        yield Row(work, store, versus(old_s, new_s), old_s / new_s, at_most=limit)
    for address in _SUMMARIES:
        own_s, ranking_s = median_seconds(partial(old, address), partial(old, "/ranking"), turns=_TURNS)
        work = f"`{address}` with history, against the ranking"
        yield Row(work, store, versus(own_s, ranking_s), own_s / ranking_s, at_most=3)
