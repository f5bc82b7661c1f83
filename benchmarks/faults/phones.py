"""Inspections sent on a timetable, whatever the server does, and each repeated until it is confirmed."""

import json
import random
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from queue import SimpleQueue
from typing import Any
from uuid import uuid4

from benchmarks.bench import PIPELINE
from geohazard.common import clock
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.files.starting_catalogue import starting_catalogue

NO_ANSWER = 0
_AT_ONCE = 64
_RETRY_S = 2.0
_ANSWER_WITHIN_S = 30
_NEW_POINT_SHARE = 0.1
_ACCEPTED_AT_ONCE_SHARE = 0.3
_REPLY_LOST_SHARE = 0.03


@dataclass
class Visit:
    due_s: float  # from the start of the load
    body: dict[str, Any]
    role: str = "inspector"
    loses_reply: bool = False  # it is sent once more after it is confirmed
    is_contested: bool = False  # the import changes its point
    uuid: str = field(default_factory=lambda: str(uuid4()))
    statuses: list[int] = field(default_factory=list)
    confirmed_s: float | None = None


def timetable(points: Sequence[PointRow], per_s: float, seconds: float, seed: int) -> Iterator[Visit]:
    """Whole forms with random answers, so that grades move. Some visits find a new point."""
    chance = random.Random(seed)
    catalogue = starting_catalogue()
    points = [point for point in points if point.kind in catalogue.kinds_by_id]
    for number in range(round(per_s * seconds)):
        point = chance.choice(points)
        answers = {index.id: chance.choice(index.states).id for index in catalogue.kind(point.kind).indexes}
        body: dict[str, Any] = {
            "pipeline": PIPELINE,
            "code": point.code,
            "kind": point.kind,
            "inspected_on": clock.today().isoformat(),
            "answers": answers | {"PH": 7, "SP": 3, "DI": 2, "RC": 2},
            "note": f"synthetic visit {seed}-{number}",
        }
        if chance.random() < _NEW_POINT_SHARE:
            body |= {"code": f"found-{seed}-{number}", "lon": point.lon + 0.001, "lat": point.lat}
        role = "planner" if chance.random() < _ACCEPTED_AT_ONCE_SHARE else "inspector"
        yield Visit(number / per_s, body, role, chance.random() < _REPLY_LOST_SHARE)


class Phones:
    def __init__(self, port: int, tokens: dict[str, str], visits: Sequence[Visit]) -> None:
        self._port = port
        self._tokens = tokens
        self.visits = sorted(visits, key=lambda visit: visit.due_s)
        self.refusals: Counter[str] = Counter()
        self._ready: SimpleQueue[Visit | None] = SimpleQueue()
        self._settled = threading.Semaphore(0)
        self._stop = threading.Event()
        self._threads = [threading.Thread(target=self._send_ready, daemon=True) for _ in range(_AT_ONCE)]
        self._started = 0.0

    def elapsed_s(self) -> float:
        return time.monotonic() - self._started

    def start(self) -> None:
        for thread in self._threads:
            thread.start()
        self._started = time.monotonic()
        threading.Thread(target=self._keep_time, daemon=True).start()

    def finish(self, until_s: float) -> None:
        """Returns once every visit is confirmed or refused for good, or else at `until_s`."""
        all(self._settled.acquire(timeout=max(0, until_s - self.elapsed_s())) for _ in self.visits)
        self._stop.set()
        for _ in self._threads:
            self._ready.put(None)
        for thread in self._threads:
            thread.join()

    def _keep_time(self) -> None:
        for visit in self.visits:
            if self._stop.wait(visit.due_s - self.elapsed_s()):
                return
            self._ready.put(visit)

    def _send_ready(self) -> None:
        while (visit := self._ready.get()) and not self._stop.is_set():
            status = self._put(visit)
            visit.statuses.append(status)
            is_first_yes = status in (200, 201) and visit.confirmed_s is None
            if is_first_yes:
                visit.confirmed_s = self.elapsed_s()
            if status == NO_ANSWER or status >= 500 or (is_first_yes and visit.loses_reply):
                retry = threading.Timer(_RETRY_S, self._ready.put, [visit])
                retry.daemon = True
                retry.start()
            else:
                self._settled.release()

    def _put(self, visit: Visit) -> int:
        headers = {"Authorization": f"Bearer {self._tokens[visit.role]}", "Content-Type": "application/json"}
        link = HTTPConnection("127.0.0.1", self._port, timeout=_ANSWER_WITHIN_S)
        try:
            link.request("PUT", f"/api/v1/inspections/{visit.uuid}", json.dumps(visit.body).encode(), headers)
            answer = link.getresponse()
            document = json.loads(answer.read())
        except (OSError, HTTPException, ValueError):
            return NO_ANSWER
        finally:
            link.close()
        if answer.status >= 400:
            self.refusals[f"{answer.status} {document['error']}"] += 1
            return answer.status
        return answer.status if document["uuid"] == visit.uuid else NO_ANSWER
