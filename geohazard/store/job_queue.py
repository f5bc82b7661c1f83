"""huey's queue, and the signs of life of running jobs.

On the embedded store these are a file of their own, since an import holds the store's one writer.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from huey import PostgresHuey, SqliteHuey

from geohazard.store.database import Store, faults_named
from geohazard.store.dialects import lock

QUEUE_FILE = "queue.sqlite"
# huey stores a task under its module's name, and queues of release 0.1.0 hold this one.
_TASK_MODULE = "geohazard.services.jobs"


class Beat(NamedTuple):
    at_s: float
    progress: float


class JobQueue:
    def __init__(self, store: Store, run: Callable[[int, int], None]) -> None:
        """`run` takes a job's id and how many attempts it has had."""
        if store.settings.database_url:
            dsn = store.engine.url.set(drivername="postgresql").render_as_string(hide_password=False)
            self._huey = PostgresHuey(
                "geohazard", dsn=dsn, blocking=False, create_tables=False, connect_timeout=10
            )
        else:
            file = store.settings.home / QUEUE_FILE
            self._huey = SqliteHuey("geohazard", filename=str(file), timeout=60, create_tables=False)
        self._task = self._huey.task(name="job", __module__=_TASK_MODULE)(run)
        if "queue tables" not in store.cache:
            with store.read() as connection:
                lock(connection, "queue tables")  # two at once would collide in PostgreSQL's catalogue
                self._huey.storage.initialize_schema()
            store.cache["queue tables"] = True

    def add(self, job_id: int, attempts: int) -> None:
        self._task(job_id, attempts)

    def run_next(self) -> bool:
        """False when nothing waited."""
        task = self._huey.dequeue()
        if task is not None:
            self._huey.execute(task)
        return task is not None

    def waiting_job_ids(self) -> set[int]:
        return {task.args[0] for task in self._huey.pending()}

    def beat(self, job_id: int, progress: float) -> None:
        self._huey.put(f"beat {job_id}", (time.time(), progress))

    def last_beat(self, job_id: int) -> Beat | None:
        found = self._huey.get(f"beat {job_id}", peek=True)
        return found and Beat(*found)

    def forget(self, job_id: int) -> None:
        self._huey.delete(f"beat {job_id}")

    def close(self) -> None:
        self._huey.storage.close()


@contextmanager
def opened_queue(store: Store, run: Callable[[int, int], None]) -> Iterator[JobQueue]:
    with faults_named():
        queue = JobQueue(store, run)
        try:
            yield queue
        finally:
            queue.close()
