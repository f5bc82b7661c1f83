import pytest

from geohazard.app.bootstrap import open_store
from geohazard.core.caller import Caller
from tests.support.register import Register


@pytest.fixture
def store(settings):
    store = open_store(settings)
    yield store
    store.close()


@pytest.fixture
def viewer(store):
    return Caller(store, "a viewer", "viewer")


@pytest.fixture
def inspector(store):
    return Caller(store, "an inspector", "inspector")


@pytest.fixture
def planner(store):
    return Caller(store, "a planner", "planner")


@pytest.fixture
def admin(store):
    return Caller(store, "an administrator", "admin")


@pytest.fixture
def register(planner, tmp_path):
    return Register(planner, tmp_path)
