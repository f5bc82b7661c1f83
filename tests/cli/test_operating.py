"""The log, the metrics and the stop of a real server with two processes."""

import hashlib
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.error import HTTPError
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families

from geohazard.features.accounts.services import accounts, tokens
from tests.support.served import Visitor, environment_for
from tests.support.web import PASSWORD, on_sqlite

pytestmark = [
    on_sqlite,
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs signals"),
]

METRICS_TOKEN = "for-prometheus"


class Server:
    def __init__(self, process, log_file):
        self.process, self.log_file = process, log_file
        self.announced = json.loads(process.stdout.readline())

    def connect(self):
        return closing(HTTPConnection(urlsplit(self.announced["url"]).netloc, timeout=60))

    def get(self, path, token=""):
        with self.connect() as connection:
            connection.request("GET", path, headers={"Authorization": f"Bearer {token}"})
            answer = connection.getresponse()
            return answer.status, answer.read().decode()

    def log(self):
        return [json.loads(line) for line in self.log_file.read_text().splitlines()]


@pytest.fixture
def token(admin):
    return tokens.create_token(admin, accounts.add_user(admin, "program", "planner", None).id, "test")


@pytest.fixture
def server(settings, token, tmp_path):
    command = [sys.executable, "-m", "geohazard", "serve", "--port", "0", "--json", "--no-worker"]
    environment = environment_for(settings.home) | {"GEOHAZARD_METRICS_TOKEN": METRICS_TOKEN}
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=log, start_new_session=True
        ) as process,
    ):
        try:
            yield Server(process, tmp_path / "log")
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_metrics_count_for_all_processes_and_the_log_keeps_no_secret(server, token):
    Visitor(server.announced["url"]).submit(server.announced["setup_url"], username="a", password=PASSWORD)
    with pytest.raises(HTTPError):
        Visitor(server.announced["url"]).submit("/login", username=PASSWORD, password=PASSWORD)

    def requests():
        return [line for line in server.log() if line.get("route") == "/api/v1/points"]

    with ThreadPoolExecutor(8) as pool:
        while len({line["pid"] for line in requests()}) < 2:
            assert len(requests()) < 4000, "one process answers everything"
            list(pool.map(lambda _: server.get("/api/v1/points?pipeline=", token), range(16)))
    os.kill(requests()[0]["pid"], signal.SIGKILL)

    with suppress(ConnectionError):  # the dying process may still take one
        server.get("/healthz")
    assert [server.get("/metrics", sent)[0] for sent in ("", token)] == [401, 401]
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(server.get("/metrics", METRICS_TOKEN)[1])
        for sample in family.samples
    }
    assert samples["geohazard_requests_total", "/api/v1/points", "2xx"] == len(requests())
    assert samples["geohazard_request_seconds_count", "/api/v1/points"] == len(requests())
    assert samples["geohazard_store_up",] == 1
    assert {(line["user"], line["status"]) for line in requests()} == {("program", 200)}
    for secret in (PASSWORD, token, METRICS_TOKEN, server.announced["setup_url"].rpartition("/")[2]):
        assert secret not in server.log_file.read_text()


@pytest.mark.parametrize(("send", "number"), [("kill", signal.SIGTERM), ("killpg", signal.SIGINT)])
def test_a_stop_lets_an_upload_and_a_download_finish(server, token, send, number):
    large, small = b"%PDF-1.4\n" + bytes(12 * 2**20), b"%PDF-1.4\n" + bytes(100)
    headers = {"Authorization": f"Bearer {token}"}

    def path(content):
        return f"/api/v1/attachments/{hashlib.sha256(content).hexdigest()}"

    with server.connect() as down, server.connect() as up:
        down.request("PUT", path(large), large, headers)
        down.getresponse().read()
        down.request("GET", path(large), headers=headers)
        download = down.getresponse()
        up.request(
            "PUT", path(small), None, headers | {"Content-Length": len(small), "Expect": "100-continue"}
        )
        assert up.sock.recv(100).startswith(b"HTTP/1.1 100")

        getattr(os, send)(server.process.pid, number)  # Ctrl+C goes to the whole group
        with pytest.raises(subprocess.TimeoutExpired):
            server.process.wait(1)
        up.send(small)
        assert (up.getresponse().status, download.read() == large) == (201, True)
        assert server.process.wait(60) == 0
    assert server.log()[-1]["message"] == "stopped"
    assert {line["level"] for line in server.log()} == {"info"}
