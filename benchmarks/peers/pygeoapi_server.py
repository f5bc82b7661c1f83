"""pygeoapi under gunicorn, over one flat, indexed table of our features in our own database."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psycopg
from sqlalchemy import make_url

from benchmarks.measuring import process_cost
from benchmarks.serving import WORKERS, Server, running
from geohazard.features.register.store.lists.ranked_points import NEVER
from geohazard.features.rules.model.standard import GRADE_ORDER
from tests.support.postgis import free_port

_REQUIREMENTS = Path(__file__).with_name("pygeoapi_requirements.txt")
_GRADES = f"(ARRAY{list(GRADE_ORDER)})"
_TABLE = (
    "CREATE SCHEMA peer",
    f"""CREATE TABLE peer.features AS
    SELECT p.id, l.name AS pipeline, p.code, p.name, p.kind, p.kind_wording, p.chainage_km, p.offset_m,
        s.inspected_on, coalesce(s.next_due, '{NEVER}') AS next_due, s.p_r, s.p_r_min, s.e,
        {_GRADES}[s.grade_rank + 1] AS grade, s.provisional,
        {_GRADES}[s.pending_rank + 1] AS pending_grade, p.attributes::text,
        {_GRADES}[s.matrix_rank + 1] AS matrix_grade, coalesce(s.raised_by::text, '[]') AS raised_by, s.mitigate_by,
        s.status, NULL::text AS work_state, NULL::date AS work_deadline, NULL::date AS accepted_until, p.geom
    FROM points p JOIN scores s ON s.point_id = p.id JOIN pipelines l ON l.id = p.pipeline_id ORDER BY p.id""",
    "ALTER TABLE peer.features ADD PRIMARY KEY (id)",
    "CREATE INDEX ON peer.features USING gist (geom)",
    "VACUUM ANALYZE peer.features",
)


def installed_in(folder: Path) -> Path:
    """The programs of a venv of its own: its wheel holds a package named `tests`, which would hide ours."""
    process_cost(sys.executable, "-m", "venv", folder)
    process_cost(folder / "bin" / "pip", "install", "--requirement", _REQUIREMENTS)
    return folder / "bin"


@contextmanager
def pygeoapi_server(programs: Path, database_url: str) -> Iterator[Server]:
    port = free_port()
    with _flat_table(database_url), TemporaryDirectory() as folder:
        config, openapi = Path(folder, "config.yml"), Path(folder, "openapi.yml")
        config.write_text(json.dumps(_config(database_url, port)))  # JSON is YAML
        environment = os.environ | {"PYGEOAPI_CONFIG": str(config), "PYGEOAPI_OPENAPI": str(openapi)}
        generate = ("openapi", "generate", config, "--output-file", openapi)
        process_cost(programs / "pygeoapi", *generate, environment=environment)
        options = ("--bind", f"127.0.0.1:{port}", "--workers", WORKERS, "--preload", "--no-control-socket")
        command = (programs / "gunicorn", *options, "pygeoapi.flask_app:APP")
        with running(Server(port, "", {}), command, environment) as server:
            yield server


@contextmanager
def _flat_table(database_url: str) -> Iterator[None]:
    with psycopg.connect(database_url, autocommit=True) as connection:
        try:
            for statement in _TABLE:
                connection.execute(statement)
            yield
        finally:
            connection.execute("DROP SCHEMA IF EXISTS peer CASCADE")


def _config(database_url: str, port: int) -> dict[str, Any]:
    url, address = make_url(database_url), f"http://127.0.0.1:{port}"
    described = {"title": "Points", "description": "Synthetic", "keywords": ["synthetic"]}
    named = {"name": "Benchmark", "url": address}
    contact_fields = (
        "position address city stateorprovince postalcode country phone fax email hours instructions"
    )
    provider = {
        "type": "feature",
        "name": "PostgreSQL",
        "data": {
            "host": url.host,
            "port": url.port or 5432,
            "dbname": url.database,
            "user": url.username,
            "password": url.password,
            "search_path": ["peer", "public"],
        },
        "table": "features",
        "id_field": "id",
        "geom_field": "geom",
    }
    return {
        "server": {
            "bind": {"host": "127.0.0.1", "port": port},
            "url": address,
            "mimetype": "application/json; charset=UTF-8",
            "encoding": "utf-8",
            "languages": ["en-US"],
            "pretty_print": False,
            "limits": {"default_items": 1000, "max_items": 10_000},
            "map": {"url": address, "attribution": ""},
        },
        "logging": {"level": "ERROR"},
        "metadata": {
            "identification": described | {"keywords_type": "theme", "terms_of_service": "", "url": address},
            "license": named,
            "provider": named,
            "contact": named | dict.fromkeys(contact_fields.split(), "") | {"role": "pointOfContact"},
        },
        "resources": {
            "points": described
            | {
                "type": "collection",
                "extents": {"spatial": {"bbox": [-180, -90, 180, 90]}},
                "providers": [provider],
            }
        },
    }
