"""`geohazard serve` as a real process, and a visitor to it."""

import json
import os
import re
import subprocess
import threading
from contextlib import contextmanager
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

_MAX_WAIT_S = 180


def environment_for(home):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("GEOHAZARD_") and k != "PYTHONPATH"}
    return inherited | {"GEOHAZARD_HOME": str(home), "GEOHAZARD_BASE_MAPS": "none"}


@contextmanager
def served(program, home, *options):
    """Yields what the server announced: `url`, `setup_url` and `warnings`."""
    command = [*program, "serve", "--port", "0", "--json", *options]
    with subprocess.Popen(
        command, cwd=home.parent, env=environment_for(home), stdout=subprocess.PIPE
    ) as process:
        watchdog = threading.Timer(_MAX_WAIT_S, process.kill)
        watchdog.start()
        try:
            announcement = process.stdout.readline()
            assert announcement, "the server ended before it announced itself"
            yield json.loads(announcement)
        finally:
            process.terminate()
            process.wait()
            watchdog.cancel()


class Visitor:
    """Keeps cookies and follows redirects. An error status raises `HTTPError`."""

    def __init__(self, address):
        self.address = address
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def read(self, path, body=None):
        with self.opener.open(urljoin(self.address, path), body, timeout=_MAX_WAIT_S) as response:
            return response.read().decode()

    def submit(self, path, **fields):
        token = re.search(r'name="csrf-token" content="([^"]+)"', self.read(path))[1]
        return self.read(path, urlencode(fields | {"csrf_token": token}).encode())
