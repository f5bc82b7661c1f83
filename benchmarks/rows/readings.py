"""Made-up readings: loading them, charting them, adding one, and a load that is killed."""

import random
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import psycopg

from benchmarks.bench import PIPELINE, Bench
from benchmarks.measuring import Row, command_cost, environment_of, median_seconds, versus
from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.monitoring.pages.charts import time_chart
from geohazard.features.monitoring.services import views
from geohazard.features.monitoring.services.charting import WHOLE_RECORD
from geohazard.features.monitoring.services.reading_import import SentReading, store_readings
from geohazard.features.monitoring.store import alarms, instruments, readings
from geohazard.settings import Settings

_INSTRUMENTS, _EVERY_S, _SPIKE_MM, _KILLS = 10, 60, 80, 6
_BARE_TABLE = "CREATE TABLE bare (instrument bigint, at bigint, value float8, PRIMARY KEY (instrument, at))"


def _series(size: int, mm_each: float = 0) -> tuple[list[int], list[float]]:
    """A reading a minute, up to yesterday, with one spike."""
    end_s = int(clock.now().timestamp()) // 86_400 * 86_400 - 86_400
    values = (np.random.default_rng(size).normal(50, 0.2, size) + mm_each * np.arange(size)).round(2)
    values[size // 3] += _SPIKE_MM
    return list(range(end_s - size * _EVERY_S, end_s, _EVERY_S)), values.tolist()


def _file(path: Path, names: list[str], size: int, mm_each: float = 0) -> Path:
    times_s, values = _series(size, mm_each)
    texts = np.array(times_s, dtype="datetime64[s]").astype(str).tolist()
    with path.open("w") as text:
        text.write("point,instrument,time,value,unit\n")
        for name in names:
            text.writelines(f"A,{name},{at}Z,{mm},mm\n" for at, mm in zip(texts, values, strict=True))
    return path


def _bare_seconds(settings: Settings, size: int) -> float:
    """The same rows, already parsed, into a table with only its key."""
    times_s, values = _series(size)
    rows = ((key, at, mm) for key in range(_INSTRUMENTS) for at, mm in zip(times_s, values, strict=True))
    started = time.perf_counter()
    if settings.database_url:
        with psycopg.connect(settings.database_url) as server:
            server.execute(_BARE_TABLE)
            with server.cursor().copy("COPY bare FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    else:
        with closing(sqlite3.connect(settings.home / "bare.db")) as file, file:
            file.execute(_BARE_TABLE)
            file.executemany("INSERT INTO bare VALUES (?, ?, ?)", rows)
    return time.perf_counter() - started


def _chart(caller: Caller, instrument_id: int) -> None:
    data = views.show_instrument(caller, instrument_id, WHOLE_RECORD).chart
    if not data or float(time_chart(data).strips[0].ticks[-1][1]) < _SPIKE_MM - 1:
        raise RuntimeError("the chart lost its spike")


def _add_one(caller: Caller, name: str, turns: Iterator[int]) -> None:
    at = clock.now() - timedelta(hours=2) + timedelta(minutes=next(turns))
    store_readings(caller, PIPELINE, [SentReading("A", name, at.isoformat(), "mm", [50])])


def _wrong_after_kills(bench: Bench, settings: Settings, caller: Caller) -> int:
    """Each load raises an alarm. Killed, it leaves all or nothing, and sent again it leaves each thing once."""
    size, wrong, draw = 20_000, 0, random.Random(9)

    def arguments(name: str) -> list[str]:
        return [
            "import",
            "readings",
            str(_file(bench.folder / "k.csv", [name], size, 0.01)),
            "--pipeline",
            PIPELINE,
        ]

    def stored(name: str) -> tuple[int, int]:
        with caller.store.read() as connection:
            for own, *_ in instruments.of_pipeline(connection, 1):
                if own.name == name:
                    return len(readings.between(connection, own).times_s), len(
                        alarms.of_instrument(connection, own.id)
                    )
        return 0, 0

    whole_s = command_cost(settings, *arguments("unharmed")).seconds
    for name in (f"killed {turn}" for turn in range(_KILLS)):
        command = [sys.executable, "-m", "geohazard", *arguments(name)]
        with subprocess.Popen(
            command, env=environment_of(settings), stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as load:
            time.sleep(whole_s * draw.uniform(0.6, 1))
            load.kill()
        wrong += stored(name) not in ([(size, 1)] if load.returncode == 0 else [(0, 0), (size, 1)])
        command_cost(settings, *arguments(name))
        wrong += stored(name) != (size, 1)
    return wrong


def rows(bench: Bench) -> Iterator[Row]:
    size = round(1_000_000 * bench.scale)
    large = _file(bench.folder / "readings.csv", [f"E{n}" for n in range(_INSTRUMENTS)], size)
    (bench.folder / "one-point.csv").write_text("code,chainage\nA,1\n")
    for store in bench.stores:
        settings = bench.empty(store)
        run = partial(command_cost, settings, "import")
        run("points", bench.folder / "one-point.csv", "--pipeline", PIPELINE)
        run("readings", _file(bench.folder / "short.csv", ["short"], 1000), "--pipeline", PIPELINE)
        cost, bare_s = run("readings", large, "--pipeline", PIPELINE), _bare_seconds(settings, size)
        work = f"Loading {size * _INSTRUMENTS:,} readings"
        yield Row(
            f"{work}, against a bare load",
            store,
            versus(cost.seconds, bare_s),
            cost.seconds / bare_s,
            at_most=3,
        )
        yield Row(work, store, "peak memory", cost.peak_mb, "MB", at_most=300)
        caller = bench.caller(settings)
        long_s, short_s = median_seconds(partial(_chart, caller, 2), partial(_chart, caller, 1))
        work = f"A chart of {size:,} readings, against 1,000"
        yield Row(work, store, versus(long_s, short_s), long_s / short_s, at_most=2)
        long_s, short_s = median_seconds(
            *(partial(_add_one, caller, name, count()) for name in ("E0", "short"))
        )
        work = f"One new reading after {size:,}, against after 1,000"
        yield Row(work, store, versus(long_s, short_s), long_s / short_s, at_most=1.5)
        work = f"{_KILLS} loads of readings, killed and sent again"
        yield Row(work, store, "lost or doubled", _wrong_after_kills(bench, settings, caller), "", at_most=0)
