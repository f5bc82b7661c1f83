"""`geohazard worker`, and the one that `serve` keeps beside it."""

import logging
import signal
import subprocess
import sys
import threading
import time

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports

_RESTART_AFTER_S = 2

_log = logging.getLogger(__name__)


@click.command()
@click.option(
    "--check", is_flag=True, help="Run nothing; fail unless a worker has lately reported to the store."
)
@click.option("--until-input-ends", is_flag=True, hidden=True)
@reports
def worker(check: bool, until_input_ends: bool) -> None:
    """Run long jobs and recurring chores. `serve` starts one by itself."""
    from geohazard.core.logs import start_logging
    from geohazard.core.worker import run_worker
    from geohazard.features.admin.services.service_status import require_a_live_worker

    if check:
        require_a_live_worker(local_caller())
        return
    start_logging("worker")
    stop = threading.Event()

    def watch_input() -> None:
        sys.stdin.read()
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    if until_input_ends:
        threading.Thread(target=watch_input, daemon=True).start()
    store = local_caller().store
    _log.info("started")
    run_worker(store, stop)
    _log.info("stopped")


def keep_a_worker_running() -> None:
    """The worker's input is a pipe from this process, so it ends with the server however that ends."""

    def supervise() -> None:
        command = [sys.executable, "-m", "geohazard", "worker", "--until-input-ends"]
        while True:
            child = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
            )
            child.wait()
            _log.warning("the worker ended; starting another")
            time.sleep(_RESTART_AFTER_S)

    threading.Thread(target=supervise, daemon=True).start()
