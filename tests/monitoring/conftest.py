import pytest

from tests.support.monitored import Monitored


@pytest.fixture
def line(register, tmp_path):
    return Monitored(register, tmp_path)
