"""Inspections and reads while an import holds the embedded store's one writer."""

import json
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks import serving
from benchmarks.bench import PIPELINE, Bench
from benchmarks.measuring import Row, command_cost
from geohazard.common import clock
from geohazard.features.accounts.services import accounts, tokens

_PHONES, _PAUSE_S = 24, 1.0  # more phones than the server has threads


def rows(bench: Bench) -> Iterator[Row]:
    if "SQLite" not in bench.stores:
        return
    settings, file = bench.empty("SQLite"), bench.register_file(100_000)
    caller = bench.caller(settings)
    token = tokens.create_token(caller, accounts.add_user(caller, "phone", "planner", None).id, "benchmark")
    with serving.our_server(settings, token) as server, ThreadPoolExecutor(_PHONES + 2) as pool:
        server = server._replace(root="")
        for _ in range(4):  # the first loads each process's code
            _inspect(server)
        importing = pool.submit(command_cost, settings, "import", "points", file, "--pipeline", PIPELINE)

        def slowest_s(ask: Callable[[], object]) -> float:
            slowest = 0.0
            while not importing.done():
                started = time.perf_counter()
                ask()
                slowest = max(slowest, time.perf_counter() - started)
                time.sleep(_PAUSE_S)
            return slowest

        reading = pool.submit(slowest_s, lambda: server.get("/healthz"))
        answer_s = max(pool.map(slowest_s, [lambda: _inspect(server)] * _PHONES))
        measured = f"the slowest, in an import of {importing.result().seconds:.0f} s"
        yield Row("An inspection, stored or told when to retry", "SQLite", measured, answer_s, "s", at_most=2)
        yield Row("`/healthz` beside those inspections", "SQLite", measured, reading.result(), "s", at_most=2)


def _inspect(server: serving.Server) -> None:
    key = uuid.uuid4()
    visit = {"pipeline": PIPELINE, "code": key.hex, "inspected_on": str(clock.today()), "answers": {}}
    body = json.dumps(visit | {"kind": "rockfall", "lon": 110, "lat": 38})
    with server.connect() as connection:
        headers = {**server.headers, "Content-Type": "application/json"}
        connection.request("PUT", f"/api/v1/inspections/{key}", body, headers)
        answer = connection.getresponse()
        if answer.status != 201 and not (answer.status == 503 and answer.getheader("Retry-After")):
            raise RuntimeError(f"an inspection was answered {answer.status}: {answer.read()[:500]!r}")
