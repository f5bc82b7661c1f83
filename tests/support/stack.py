"""The services of docker-compose.yml as plain processes. A container's folders and ports become our own."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from tests.support.compose import CHECKOUT, compose_file
from tests.support.postgis import free_port
from tests.support.s3 import foreign_settings

MAX_WAIT_S = 180


def eventually(attempt):
    deadline = time.monotonic() + MAX_WAIT_S
    while not (result := attempt()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.25)
    return result


class Container:
    def __init__(self, service, folder, shared, environment):
        folder.mkdir()
        self.folder, self.port, self._service = folder, free_port(), service
        self._places = {
            "/data": folder / "data",
            "/backups": folder,
            "/secrets": shared / "secrets",
            "/etc/caddy/Caddyfile": CHECKOUT / "Caddyfile",
            "0.0.0.0": "127.0.0.1",
            "8000": self.port,
            "2020": self.port,
        }
        dropped = (*foreign_settings(), "GEOHAZARD_", "PG", "XDG_")
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith(dropped)},
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(folder),
            **{name: self._here(value) for name, value in service.get("environment", {}).items()},
            **environment,
        }
        self.process = None

    def _here(self, text):
        places = "|".join(map(re.escape, self._places))
        return re.sub(rf"(?<!\w)({places})\b", lambda match: str(self._places[match[0]]), text)

    def _options(self, command):
        return {"args": [self._here(word) for word in command], "env": self.environment, "cwd": self.folder}

    def start(self):
        with (self.folder / "log").open("ab") as log:
            options = self._options(self._service["command"])
            self.process = subprocess.Popen(**options, stdout=log, stderr=log, start_new_session=True)
        return self

    def run(self, *command):
        """As `docker compose exec` does."""
        return subprocess.run(**self._options(command), capture_output=True, text=True, timeout=MAX_WAIT_S)

    def is_healthy(self):
        assert self.process.poll() is None, self.log
        return self.run(*self._service["healthcheck"]["test"][1:]).returncode == 0

    def await_log(self, pattern):
        def found():
            assert self.process.poll() is None, self.log
            return re.search(pattern, self.log)

        return eventually(found)

    @property
    def log(self):
        return (self.folder / "log").read_text("utf-8")

    def kill(self):
        if self.process and self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class Stack:
    def __init__(self, folder):
        assert shutil.which("caddy"), "Caddy is missing: run `make test`"
        self._folder, self._containers = folder, []
        self.secrets = folder / "secrets"
        self.secrets.mkdir()
        https_port = free_port()
        self.url = f"https://127.0.0.1:{https_port}"
        self._services = compose_file(
            GEOHAZARD_SITE="127.0.0.1",
            GEOHAZARD_HTTP_PORT=free_port(),
            GEOHAZARD_HTTPS_PORT=https_port,
            GEOHAZARD_PROCESSES=1,
        )["services"]

    def container(self, name, **environment):
        folder = self._folder / f"{name}-{len(self._containers)}"
        self._containers.append(Container(self._services[name], folder, self._folder, environment))
        return self._containers[-1]

    def caddy(self, servers):
        addresses = " ".join(f"127.0.0.1:{server.port}" for server in servers)
        caddy = self.container("caddy", GEOHAZARD_SERVERS=addresses, GEOHAZARD_BIND="127.0.0.1")
        assert caddy.environment["GEOHAZARD_CERTIFICATE"] == "internal"  # or it would call an authority
        caddy.environment |= {"GEOHAZARD_PROBE_PORT": str(caddy.port), "XDG_DATA_HOME": str(caddy.folder)}
        return caddy

    def close(self):
        for container in self._containers:
            container.kill()
