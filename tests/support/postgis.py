"""A throwaway PostgreSQL cluster with PostGIS, or the server that GEOHAZARD_TEST_DATABASE_URL names."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg
from sqlalchemy import make_url

from geohazard.app.bootstrap import open_store
from geohazard.settings import Settings

_QUICK = ("fsync=off", "synchronous_commit=off", "full_page_writes=off", "autovacuum=off")


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


def _programs() -> Path:
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = found[-1] if found else shutil.which("initdb")
    if initdb is None:
        raise RuntimeError(
            "PostgreSQL with PostGIS is missing: run `make test`, or set GEOHAZARD_TEST_DATABASE_URL"
        )
    return Path(initdb).parent


class Cluster:
    """Without `quick`, it is as durable as a real one."""

    def __init__(self, *, quick: bool = True) -> None:
        self._programs = _programs()
        self.folder = Path(tempfile.mkdtemp(prefix="geohazard-postgis-"))
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self.folder, self._user)
        port = free_port()
        self.url = f"postgresql://postgres@127.0.0.1:{port}/postgres"
        options = (f"port={port}", "listen_addresses=127.0.0.1", "unix_socket_directories=")
        self._options = " ".join(f"-c {option}" for option in (*options, *(_QUICK if quick else ())))
        self._run(
            "initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--locale=C", "--no-sync"
        )

    def _run(self, program: str, *arguments: str | Path) -> None:
        command = [self._programs / program, "-D", self.folder / "data", *arguments]
        done = subprocess.run(command, user=self._user, cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{program} failed: {done.stdout}{done.stderr}")

    def start(self) -> None:
        self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log", "-o", self._options)

    def stop(self) -> None:
        self._run("pg_ctl", "stop", "--mode=immediate")


@contextmanager
def server_url(*, quick: bool = True) -> Iterator[str]:
    if url := os.environ.get("GEOHAZARD_TEST_DATABASE_URL"):
        yield url
        return
    cluster = Cluster(quick=quick)
    try:
        cluster.start()
        try:
            yield cluster.url
        finally:
            cluster.stop()
    finally:
        shutil.rmtree(cluster.folder, ignore_errors=True)


@contextmanager
def database_url(server: str, template_url: str | None = None) -> Iterator[str]:
    """A new database on the server, dropped afterwards."""
    name = f"geohazard_test_{uuid.uuid4().hex}"
    template = f" TEMPLATE {make_url(template_url).database}" if template_url else ""
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}{template}")
    try:
        yield make_url(server).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def template_url(server: str, home: Path) -> Iterator[str]:
    """A database as first use leaves it. Copying it is far quicker than making one."""
    with database_url(server) as url:
        open_store(Settings(home, url)).close()
        yield url
