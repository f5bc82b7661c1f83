"""The two stores, the browser and the shared data. More fixtures are in `support/fixtures_*.py`."""

import gc
import os
import shutil
from pathlib import Path

import hypothesis
import pytest

from geohazard.app.bootstrap import open_store
from geohazard.settings import Settings
from tests.support import postgis

TESTS = Path(__file__).parent

pytest_plugins = [f"tests.support.{path.stem}" for path in sorted(TESTS.glob("support/fixtures_*.py"))]

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50
)
hypothesis.settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium_options" in item.fixturenames:
            item.add_marker("browser")
        parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
        names = [each for each in parameters if isinstance(each, str)]
        if "postgis_server" in item.fixturenames or "postgis" in names:
            item.add_marker("postgis")


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all the imported libraries


@pytest.fixture(autouse=True)
def _no_real_store(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("GEOHAZARD_") and "_TEST_" not in name]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GEOHAZARD_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("GEOHAZARD_BASE_MAPS", "none")


@pytest.fixture(scope="session")
def shared_data():
    folder = TESTS.parent.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data in ../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def postgis_server():
    with postgis.server_url() as url:
        yield url


@pytest.fixture(scope="session")
def postgis_template(postgis_server, tmp_path_factory):
    with postgis.template_url(postgis_server, tmp_path_factory.mktemp("postgis")) as url:
        yield url


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    home = tmp_path_factory.mktemp("sqlite")
    open_store(Settings(home)).close()
    return home


@pytest.fixture
def sqlite_settings(sqlite_template, tmp_path):
    home = shutil.copytree(sqlite_template, tmp_path / "home", dirs_exist_ok=True)
    return Settings(home, base_maps="none")


@pytest.fixture(params=["sqlite", "postgis"])
def settings(request, tmp_path, monkeypatch):
    """An empty store of each sort. The environment names it too, for commands."""
    if request.param == "sqlite":
        yield request.getfixturevalue("sqlite_settings")
        return
    server, template = map(request.getfixturevalue, ("postgis_server", "postgis_template"))
    with postgis.database_url(server, template) as url:
        monkeypatch.setenv("GEOHAZARD_DATABASE_URL", url)
        yield Settings(tmp_path / "home", url, "none")


@pytest.fixture(scope="session")
def playwright():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=20_000)  # as long as actions wait, for a busy machine
    with sync_playwright() as driver:
        yield driver


@pytest.fixture(scope="session")
def chromium_options():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    program = os.environ.get("GEOHAZARD_TEST_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.fail("Chromium is missing: run `make test`, or set GEOHAZARD_TEST_CHROMIUM to its path")
    return {"executable_path": program, "args": ["--disable-gpu", "--disable-quic"]}


@pytest.fixture(scope="session")
def browser(playwright, chromium_options):
    browser = playwright.chromium.launch(**chromium_options)
    yield browser
    browser.close()
