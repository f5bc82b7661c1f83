"""The first page of the ranking and a deep one, against the same among 3,300 points."""

from collections.abc import Callable, Iterator
from functools import partial

from sqlalchemy import func, select

from benchmarks.bench import SIZES, Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.features.register.services.lists.ranking import cursor_at
from geohazard.features.register.store.lists.ranked_points import RankKey
from geohazard.features.register.store.tables import scores

_DEEP_SHARE = 0.9


def _pages(bench: Bench, store: str, points: int) -> list[Callable[[], bytes]]:
    get = bench.getter(store, points)
    key = [scores.c[name] for name in RankKey._fields]
    with bench.caller(bench.settled(store, points)).store.read() as connection:
        skipped = int(_DEEP_SHARE * connection.execute(select(func.count()).select_from(scores)).scalar_one())
        deep = RankKey(*connection.execute(select(*key).order_by(*key).offset(skipped).limit(1)).one())
    return [partial(get, "/ranking"), partial(get, f"/ranking?cursor={cursor_at(deep)}")]


def rows(bench: Bench) -> Iterator[Row]:
    names = ("First page of the ranking", f"A page {_DEEP_SHARE:.0%} down the ranking")
    for store in bench.stores:
        smallest = _pages(bench, store, SIZES[0])
        for points in SIZES[1:]:
            for name, *pages in zip(names, _pages(bench, store, points), smallest, strict=True):
                large, small = median_seconds(*pages, turns=41)
                has_target = points == SIZES[-1] or (points, name) == (33_000, names[0])
                work = f"{name}, {points:,} against {SIZES[0]:,}"
                yield Row(
                    work, store, versus(large, small), large / small, at_most=1.5 if has_target else None
                )
