"""The worker: it runs queued jobs, and the chores that recur."""

import logging
import threading
import time
from collections.abc import Callable

from geohazard.core import jobs, site_zone
from geohazard.core.contacts import WORKER_BEAT_S, note_worker_alive
from geohazard.feature import load
from geohazard.refusal import Unavailable
from geohazard.store.database import Store

_JOBS_AT_ONCE = 2
_IDLE_S = 0.5
_GRACE_S = 5.0

_log = logging.getLogger(__name__)


def chores_of(store: Store) -> list[tuple[float, Callable[[Store], object]]]:
    """Each with the seconds between its turns."""
    declared = store.features.listed(lambda feature: feature.chores)
    own = [
        (WORKER_BEAT_S, note_worker_alive),
        (site_zone.FOLLOW_EVERY_S, site_zone.follow),
    ]
    return [*own, *((chore.pause_s, load(chore.run)) for chore in declared)]


def run_worker(store: Store, stop: threading.Event) -> None:
    """Until `stop` is set. A job that is still running a few seconds later is left for the next worker."""

    def run_jobs(store: Store) -> None:
        jobs.work_until(store, lambda was_idle: stop.wait(_IDLE_S if was_idle else 0))

    # A thread each, so that a slow one holds up no other.
    turns = [*chores_of(store), *[(2.0, run_jobs)] * _JOBS_AT_ONCE]
    threads = [threading.Thread(target=_repeat, args=(store, stop, *turn), daemon=True) for turn in turns]
    for thread in threads:
        thread.start()
    while not stop.wait(1):  # on Windows a wait with no end is deaf to Ctrl+C
        pass
    deadline = time.monotonic() + _GRACE_S
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))


def _repeat(store: Store, stop: threading.Event, pause_s: float, work: Callable[[Store], object]) -> None:
    while not stop.is_set():
        try:
            work(store)
        except Unavailable as fault:
            _log.warning("%s", fault)
        except Exception:
            _log.exception("a chore failed")
        stop.wait(pause_s)
