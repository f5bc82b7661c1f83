"""Synthetic registers and the stores that hold them, each made once in a run."""

import csv
import json
import re
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from random import Random
from typing import NamedTuple

import psycopg

from benchmarks.measuring import Cost, command_cost
from benchmarks.ten_years import add_history
from geohazard.app.bootstrap import open_store
from geohazard.app.web_app import create_app
from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, tokens
from geohazard.features.demo.files.demo import demo_points, demo_route
from geohazard.features.reports.services.counting import catch_up
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.model.catalogue import FACTORS, PARTS
from geohazard.settings import Settings
from geohazard.web.site import site_of
from tests.support import postgis

STORES = ("SQLite", "PostGIS")
SIZES = (3300, 33_000, 330_000, 1_000_000)
PIPELINE = "Line"
_FIELDS = ("code", "name", "kind", "lon", "lat", "inspected_on")
USER, PASSWORD = "bench", "a password for the benchmark"


class Filled(NamedTuple):
    settings: Settings
    import_cost: Cost


class Bench(ExitStack):
    def __init__(self, stores: Sequence[str], scale: float) -> None:
        super().__init__()
        self.stores = stores
        self.scale = scale
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="geohazard-bench-")))
        self._filled: dict[tuple[str, int, int], Filled] = {}

    @cached_property
    def postgis_server(self) -> str:
        return self.enter_context(postgis.server_url(quick=False))

    @cached_property
    def route_file(self) -> Path:
        path = self.folder / "route.geojson"
        path.write_text(json.dumps({"type": "LineString", "coordinates": demo_route()}))
        return path

    def register_file(self, points: int) -> Path:
        """The demo's points as a CSV file, with a column for every index."""
        path = self.folder / f"register-{points}.csv"
        if not path.exists():
            catalogue = starting_catalogue()
            keys = [*{index.id: None for kind in catalogue.kinds for index in kind.indexes}, *FACTORS]
            with path.open("w", newline="", encoding="utf-8") as text:
                writer = csv.writer(text)
                writer.writerow([*_FIELDS, *keys])
                for *_, last in demo_points(catalogue, round(points * self.scale), 1, clock.today()):
                    writer.writerow(
                        [*(getattr(last, name) for name in _FIELDS), *map(last.answers.get, keys)]
                    )
        return path

    def narrow_file(self, points: int) -> Path:
        """The same points with the five parts, as random numbers, in place of the indexes."""
        path, random = self.folder / f"narrow-{points}.csv", Random(1)
        with (
            self.register_file(points).open(newline="", encoding="utf-8") as wide,
            path.open("w", newline="", encoding="utf-8") as narrow,
        ):
            rows, writer = csv.DictReader(wide), csv.writer(narrow)
            writer.writerow([*_FIELDS, *FACTORS, *PARTS])
            for row in rows:
                writer.writerow(
                    [*map(row.get, (*_FIELDS, *FACTORS)), *(f"{random.random():.3f}" for _ in PARTS)]
                )
        return path

    @contextmanager
    def empty_database(self) -> Iterator[str]:
        """For a peer."""
        with postgis.database_url(self.postgis_server) as url:
            with psycopg.connect(url, autocommit=True) as connection:
                connection.execute("CREATE EXTENSION postgis")
                connection.execute("CHECKPOINT")  # so that the peer does not pay for our writes
            yield url

    def empty(self, store: str) -> Settings:
        """A store with the route and one administrator."""
        url = self.enter_context(postgis.database_url(self.postgis_server)) if store == "PostGIS" else None
        settings = self.with_route(url)
        accounts.add_user(self.caller(settings), USER, "admin", PASSWORD)
        return settings

    def with_route(self, database_url: str | None) -> Settings:
        settings = Settings(Path(tempfile.mkdtemp(dir=self.folder)), database_url, "none")
        command_cost(settings, "import", "route", self.route_file, "--pipeline", PIPELINE)
        return settings

    def filled(self, store: str, points: int, *, visits: int = 1) -> Filled:
        key = store, points, visits
        if key not in self._filled:
            settings, file = self.empty(store), self.register_file(points)
            cost = command_cost(settings, "import", "points", file, "--pipeline", PIPELINE)
            if visits > 1:
                add_history(self.caller(settings), PIPELINE, visits)
            self._filled[key] = Filled(settings, cost)
        return self._filled[key]

    def settled(self, store: str, points: int, *, visits: int = 1) -> Settings:
        """As the worker and autovacuum leave it soon after the import, so that neither sets in during a measurement."""
        settings = self.filled(store, points, visits=visits).settings
        catch_up(self.caller(settings).store)
        if settings.database_url:
            with psycopg.connect(settings.database_url, autocommit=True) as connection:
                connection.execute("VACUUM ANALYZE")
        return settings

    def token(self, settings: Settings) -> str:
        """A viewer's, as a GIS would hold."""
        caller = self.caller(settings)
        viewer = accounts.add_user(caller, f"gis-{uuid.uuid4().hex}", "viewer", None)
        return tokens.create_token(caller, viewer.id, "benchmark")

    def caller(self, settings: Settings) -> Caller:
        store = open_store(settings)
        self.callback(store.close)
        return Caller.at_command_line(store)

    def getter(self, store: str, points: int, *, visits: int = 1) -> Callable[[str], bytes]:
        """Fetches an address from the application, signed in and without a network."""
        app = create_app(self.settled(store, points, visits=visits))
        self.callback(site_of(app).store.close)
        client = app.test_client()
        (csrf_token,) = re.findall(r'name="csrf-token" content="([^"]+)"', client.get("/login").text)
        client.post("/login", data={"csrf_token": csrf_token, "username": USER, "password": PASSWORD})

        def get(address: str) -> bytes:
            answer = client.get(address)
            if answer.status_code != 200:
                raise RuntimeError(f"{address} answered {answer.status}")
            return bytes(answer.data)

        return get
