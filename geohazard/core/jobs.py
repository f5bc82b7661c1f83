"""Long work, done by the worker. A job whose worker dies is run again, so each must be safe to repeat."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from geohazard.core.caller import Caller
from geohazard.core.full_disk import DISK_IS_FULL, came_of_a_full_disk
from geohazard.core.stored_messages import packed, unpacked
from geohazard.feature import Job, load
from geohazard.refusal import NotFound, Problem, Refusal, Unavailable, msg
from geohazard.store import job_beats, jobs
from geohazard.store.database import Store
from geohazard.store.jobs import State, StoredJob
from geohazard.store.tables import users

MAX_ATTEMPTS = 3
SILENT_FOR_DEAD_S = 20.0
_BEAT_S = 1.0

_log = logging.getLogger(__name__)


class JobRow(NamedTuple):
    id: int
    name: str
    state: State
    progress: float
    result: Any
    refusal: Refusal | None

    @property
    def is_finished(self) -> bool:
        return self.state not in jobs.UNFINISHED


def _declared(store: Store) -> dict[str, Job]:
    return {job.name: job for job in store.features.listed(lambda feature: feature.jobs)}


def start_job(caller: Caller, name: str, arguments: dict[str, Any], *, at_once: bool = False) -> JobRow:
    """`at_once` runs it here, for work too short to be worth a wait. The work itself checks the role."""
    if name not in _declared(caller.store):
        raise LookupError(name)
    with caller.store.write() as connection:
        job = jobs.add(
            connection,
            "running" if at_once else "queued",  # or a worker might take it first
            name=name,
            arguments=arguments,
            actor=caller.name,
            role=caller.role,
            user_id=caller.user_id,
        )
    if at_once:
        _attempt(caller.store, job.id, 0)
    return show_job(caller, job.id)


def show_job(caller: Caller, job_id: int) -> JobRow:
    with caller.store.read() as connection:
        job = jobs.by_id(connection, job_id)
        if job is None or not _is_in_sight(caller, connection, job):
            raise NotFound(msg("there is no such job"))
    outcome = unpacked(job.outcome)
    if job.state == "done":
        return JobRow(job.id, job.name, job.state, 1.0, outcome, None)
    if job.state not in jobs.UNFINISHED:
        refusal = Refusal(outcome["error"], [Problem(*problem) for problem in outcome["problems"]])
        return JobRow(job.id, job.name, job.state, 1.0, None, refusal)
    beat = job_beats.last(caller.store, job.id)
    return JobRow(job.id, job.name, job.state, beat.progress if beat else 0.0, None, None)


def _is_in_sight(caller: Caller, connection: Connection, job: StoredJob) -> bool:
    """A planner follows a colleague's job too, if limited then only where the job allows it."""
    if job.actor == caller.name:
        return True
    if not caller.can("planner"):
        return False
    if caller.pipeline_limit(connection) is None:
        return True
    declared = _declared(caller.store).get(job.name)
    return bool(declared and declared.may_see and load(declared.may_see)(caller, connection, **job.arguments))


def work_until(store: Store, should_stop: Callable[[bool], bool]) -> None:
    """Run what is queued. `should_stop` hears after each look whether the queue was empty."""
    while not should_stop(not _run_next(store)):
        pass


def _run_next(store: Store) -> bool:
    """The oldest job that waits, or that a killed worker left. False when there is none."""
    with store.read() as connection:
        unfinished = jobs.unfinished(connection)
    for job in unfinished:
        if job.state == "queued" or _silent_s(store, job) >= SILENT_FOR_DEAD_S:
            _attempt(store, job.id, job.attempts)
            return True
    return False


def _silent_s(store: Store, job: StoredJob) -> float:
    beat = job_beats.last(store, job.id)
    return abs(time.time() - (beat.at_s if beat else job.created_at.timestamp()))


def _attempt(store: Store, job_id: int, attempts: int) -> None:
    with _beating(store, job_id) as on_progress:
        with store.write() as connection:
            job = jobs.claim(connection, job_id, attempts)
        if job is None:
            return
        try:
            state, outcome = _outcome(store, job, on_progress)
        except Unavailable:
            return  # it falls silent, and is revived
        with store.write() as connection:
            jobs.finish(connection, job.id, state, packed(outcome))
    job_beats.forget(store, job_id)


def _outcome(store: Store, job: StoredJob, on_progress: Callable[[float], None]) -> tuple[State, Any]:
    if job.attempts > MAX_ATTEMPTS:
        cause = msg("the work was cut off %(count)s times, and was given up", count=MAX_ATTEMPTS)
        return "failed", _refused(Refusal(cause))
    try:
        work = load(_declared(store)[job.name].run)
        return "done", work(_caller_of(store, job), on_progress, **job.arguments)
    except Unavailable:
        raise
    except Refusal as refusal:
        return "refused", _refused(refusal)
    except Exception as error:
        _log.exception("job %s (%s) failed", job.id, job.name)
        if came_of_a_full_disk(error):
            return "failed", _refused(Refusal(DISK_IS_FULL))
        return "failed", _refused(
            Refusal(msg("the work failed through a fault of ours; the server's log has it"))
        )


def _caller_of(store: Store, job: StoredJob) -> Caller:
    """With the role that its user has now, which may be lower than when the job was queued."""
    if job.user_id is None:
        return Caller(store, job.actor, job.role)
    with store.read() as connection:
        user = connection.execute(
            select(users.c.role, users.c.disabled_at).where(users.c.id == job.user_id)
        ).one()
    if user.disabled_at:
        raise Refusal(msg("%(name)s was disabled before the work began", name=job.actor))
    return Caller(store, job.actor, user.role, job.user_id)


def _refused(refusal: Refusal) -> dict[str, Any]:
    problems = [(problem.message, problem.row, problem.column) for problem in refusal.problems]
    return {"error": refusal.message, "problems": problems}


@contextmanager
def _beating(store: Store, job_id: int) -> Iterator[Callable[[float], None]]:
    """Shows that the job is alive, however seldom it reports its progress."""
    progress = 0.0
    ended = threading.Event()

    def note(share: float) -> None:
        nonlocal progress
        progress = share

    def beat() -> None:
        while not ended.wait(_BEAT_S):
            with suppress(Unavailable):
                job_beats.note(store, job_id, progress)

    job_beats.note(store, job_id, progress)  # before the claim, or a job that waited long would look dead
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield note
    finally:
        ended.set()
        thread.join()
