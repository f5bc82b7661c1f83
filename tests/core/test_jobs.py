import io
import threading

import pytest

from geohazard.core import blobs, jobs, worker
from geohazard.core.caller import Caller
from geohazard.feature import Feature, Features, Job
from geohazard.features.accounts.services import accounts
from geohazard.refusal import NotFound, Refusal, TooLarge, Unavailable, msg
from geohazard.store import jobs as job_table
from tests.support.web import on_sqlite

ABC_SHA256 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


@pytest.fixture
def start(monkeypatch, planner):
    def start(work, **options):
        monkeypatch.setattr(jobs, "load", {"trial": work}.get)
        planner.store.features = Features((Feature(jobs=(Job("jobs:trial", "trial"),)),))
        return jobs.start_job(planner, "jobs:trial", {"number": 7}, **options).id

    return start


def test_the_worker_runs_a_job_and_shows_its_progress(start, store, planner, viewer, monkeypatch):
    monkeypatch.setattr(jobs, "_BEAT_S", 0.01)
    stop = threading.Event()

    def work(caller, on_progress, number):
        on_progress(0.5)
        with store.write():  # as an import holds it
            while jobs.show_job(caller, job_id).progress != 0.5:
                assert not stop.wait(0.01), "the progress never showed"
        stop.set()
        return {"template": caller.name, "warning": msg("row %(row)s: %(cause)s", row=number, cause="x")}

    job_id = start(work)
    assert jobs.show_job(planner, job_id).state == "queued"
    deadline = threading.Timer(60, stop.set)
    deadline.start()
    worker.run_worker(store, stop)
    deadline.cancel()
    result = jobs.show_job(planner, job_id).result
    assert result == {"template": "a planner", "warning": "row 7: x"}
    assert result["warning"].template == "row %(row)s: %(cause)s"
    with pytest.raises(NotFound):
        jobs.show_job(viewer, job_id)


def test_a_refusal_and_a_fault_are_told_apart(start, planner):
    def refuse(*_, number):
        raise Refusal.at("lon", "is wrong")

    refused = jobs.show_job(planner, start(refuse, at_once=True))
    assert (refused.state, refused.refusal.problems[0].column) == ("refused", "lon")
    assert jobs.show_job(planner, start(lambda *_, number: number / 0, at_once=True)).state == "failed"


@pytest.mark.parametrize(("cut_off", "state"), [(2, "done"), (3, "failed")])
def test_a_job_that_falls_silent_is_run_again(start, store, planner, run_jobs, monkeypatch, cut_off, state):
    turns = []

    def work(*_, number):
        turns.append(number)
        if len(turns) <= cut_off:
            raise Unavailable("the store is away")

    job_id = start(work, at_once=True)
    run_jobs()
    assert len(turns) == 1
    monkeypatch.setattr(jobs, "SILENT_FOR_DEAD_S", 0)
    run_jobs()
    assert (len(turns), jobs.show_job(planner, job_id).state) == (3, state)


def test_only_a_whole_file_within_the_limit_is_kept(store):
    with pytest.raises(TooLarge):
        blobs.put_blob(store, io.BytesIO(b"abc"), 2)
    with pytest.raises(Refusal, match="send it again"):
        blobs.put_blob(store, io.BytesIO(b"ab"), 3, ABC_SHA256)
    for name in (ABC_SHA256, "../geohazard.sqlite"):
        with pytest.raises(NotFound):
            blobs.open_blob(store, name)
    assert blobs.put_blob(store, io.BytesIO(b"abc"), 3) == (ABC_SHA256, 3)
    with blobs.local_copy(store, ABC_SHA256) as path:
        assert path.read_bytes() == b"abc"


@on_sqlite
def test_a_job_that_the_first_release_queued_still_runs(store, admin, run_jobs):
    arguments = {"name": "standard", "restored": None}
    with store.write() as connection:
        job = job_table.add(
            connection,
            name="rule_publishing:preview",
            arguments=arguments,
            actor="a",
            role="admin",
            user_id=None,
        )
    run_jobs()
    assert jobs.show_job(admin, job.id).state == "done"


@on_sqlite
@pytest.mark.parametrize(
    ("role", "disabled", "cause"), [("viewer", False, "role"), ("planner", True, "disabled")]
)
def test_a_job_has_the_rights_that_its_user_has_when_it_runs(start, admin, run_jobs, role, disabled, cause):
    start(lambda caller, _, number: caller.require("planner"))
    user = accounts.add_user(admin, "Li", "planner")
    job = jobs.start_job(Caller(admin.store, "Li", "planner", user.id), "jobs:trial", {"number": 1})
    accounts.change_user(admin, user.id, role=role, disabled=disabled, version=user.version)
    run_jobs()
    assert cause in jobs.show_job(admin, job.id).refusal.message
