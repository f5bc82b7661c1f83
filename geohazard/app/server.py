"""The production server: gunicorn, or waitress on Windows."""

import errno
import faulthandler
import gc
import ipaddress
import logging
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from flask import Flask

from geohazard.refusal import Refusal, msg
from geohazard.web.handling import request_log
from geohazard.web.site import site_of

_THREADS_PER_WORKER = 8
_GRACE_S = 25  # docker-compose.yml waits a little longer
_MAX_UPLOAD_BYTES = 2**40  # each route has its own limit, and says why it refuses
_QUIET_S = 0.1

_log = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    """Bound here, since gunicorn retries a busy port for seconds and then only logs it."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            cause = msg("port %(port)s is already in use; choose another with --port", port=port)
        else:
            cause = msg("cannot listen on %(host)s: %(cause)s", host=host, cause=str(error))
        raise Refusal(cause) from error


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run(app: Flask, listener: socket.socket, workers: int) -> None:
    # No connection may cross the fork. Each worker opens its own when it first needs one.
    site_of(app).store.close()
    _log.info("started", extra={"fields": {"url": address_of(listener), "workers": workers}})
    if sys.platform == "win32":
        run_waitress(app, listener, workers)
    else:
        _run_gunicorn(app, listener, workers)


def run_waitress(app: Flask, listener: socket.socket, workers: int) -> None:
    import waitress

    with suppress(KeyboardInterrupt):
        waitress.serve(
            app,
            sockets=[listener],
            threads=workers * _THREADS_PER_WORKER,
            max_request_body_size=_MAX_UPLOAD_BYTES,
            clear_untrusted_proxy_headers=False,
        )


class _Processes:
    """gunicorn's hooks. They give each process a row of the request counts, and end it promptly."""

    def __init__(self, app: Flask, workers: int) -> None:
        self._app = app
        self._rows = 2 * workers + 2  # a reload starts the new processes before it ends the old
        self._answering: set[int] = set()
        self._leaving = threading.Lock()
        request_log.count_in_rows(app, self._rows)

    def when_ready(self, _arbiter: Any) -> None:
        # On Ctrl+C gunicorn would cut off the running requests.
        signal.signal(signal.SIGINT, lambda *_: signal.raise_signal(signal.SIGTERM))

    def pre_fork(self, arbiter: Any, worker: Any) -> None:
        taken = {other.row for other in arbiter.WORKERS.values()}
        worker.row = min(set(range(self._rows)) - taken, default=0)

    def post_worker_init(self, worker: Any) -> None:
        faulthandler.enable(2)  # a crash in a library then leaves its traceback in the log
        request_log.counts_of(self._app).own_row = worker.row
        signal.signal(signal.SIGINT, worker.handle_exit)  # a terminal sends it to every process
        threading.Thread(target=self._leave_when_done, args=(worker,), daemon=True).start()

    def pre_request(self, _worker: Any, _request: Any) -> None:
        self._answering.add(threading.get_ident())

    def post_request(self, _worker: Any, _request: Any, _environ: Any, _response: Any) -> None:
        self._answering.discard(threading.get_ident())

    def _leave_when_done(self, worker: Any) -> None:
        """Left alone, gunicorn waits seconds for each idle connection that a browser or a proxy holds."""
        quiet_turns = 0
        while quiet_turns < 3:
            time.sleep(_QUIET_S)
            quiet_turns = 0 if worker.alive or self._answering else quiet_turns + 1
        self._leave()

    def worker_exit(self, _arbiter: Any, worker: Any) -> None:
        if worker.pid == os.getpid() and worker.booted and not worker.alive and not worker.aborted:
            self._leave()

    def _leave(self) -> None:
        """The one way out. Python must not be torn down while another thread is inside SQLite, closing the store."""
        with self._leaving:
            if not self._answering:
                site_of(self._app).store.close()
            os._exit(0)


def _gunicorn_log() -> type:
    from gunicorn.glogging import Logger

    class IntoOurLog(Logger):  # type: ignore[misc]
        def setup(self, cfg: Any) -> None:
            super().setup(cfg)
            self.error_log.handlers.clear()
            self.error_log.propagate = True

    return IntoOurLog


def _run_gunicorn(app: Flask, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    processes = _Processes(app, workers)
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS_PER_WORKER,
        "graceful_timeout": _GRACE_S,
        "loglevel": "warning",
        "forwarded_allow_ips": "",  # proxy.py alone decides whether forwarded headers count
        "logger_class": _gunicorn_log(),
        "when_ready": processes.when_ready,
        "pre_fork": processes.pre_fork,
        "post_worker_init": processes.post_worker_init,
        "worker_exit": processes.worker_exit,
        "pre_request": processes.pre_request,
        "post_request": processes.post_request,
        "on_exit": lambda _arbiter: _log.info("stopped"),
        "control_socket_disable": True,  # newer versions would open one in the user's home folder
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Flask:
            return app

    gc.freeze()  # or each process copies, and at its end walks, all the imported libraries
    Application().run()
