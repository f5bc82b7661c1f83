"""Counts of requests, in memory that the server's processes share.

Each process writes a row of its own, so one that is killed holds no lock and its successor counts on.
prometheus-client's own way to do this maps files, which a full disk turns into a crash.
"""

import mmap
import threading
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

BUCKET_LIMITS_S = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, float("inf"))
STATUS_CLASSES = ("2xx", "3xx", "4xx", "5xx")
NO_ROUTE = "unmatched"


class RouteCount(NamedTuple):
    route: str
    by_status: list[float]
    up_to_limit: list[float]  # cumulative
    total_s: float


class RequestCounts:
    def __init__(self, routes: Iterable[str], rows: int = 1) -> None:
        self.routes = {route: place for place, route in enumerate(dict.fromkeys([NO_ROUTE, *routes]))}
        self.own_row = 0
        shape = (rows, len(self.routes), len(STATUS_CLASSES) + len(BUCKET_LIMITS_S) + 1)
        memory = mmap.mmap(-1, int(np.prod(shape)) * 8)
        self._cells = np.frombuffer(memory, dtype=np.float64).reshape(shape)
        self._lock = threading.Lock()

    def add(self, route: str, status: int, duration_s: float) -> None:
        cells = self._cells[self.own_row, self.routes.get(route, 0)]
        with self._lock:
            cells[min(max(status // 100, 2), 5) - 2] += 1
            cells[len(STATUS_CLASSES) + bisect_left(BUCKET_LIMITS_S, duration_s)] += 1
            cells[-1] += duration_s

    def of_all_processes(self) -> Iterator[RouteCount]:
        split = len(STATUS_CLASSES)
        for route, cells in zip(self.routes, self._cells.sum(axis=0), strict=True):
            if cells.any():
                buckets = cells[split:-1].cumsum().tolist()
                yield RouteCount(route, cells[:split].tolist(), buckets, float(cells[-1]))
