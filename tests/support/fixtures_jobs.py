import pytest

from geohazard.core import jobs


@pytest.fixture
def run_jobs(store):
    """`run_jobs()` does what the worker would, until the queue is empty."""
    return lambda: jobs.work_until(store, lambda was_idle: was_idle)
