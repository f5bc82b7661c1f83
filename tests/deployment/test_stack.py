"""The compose file's commands and the Caddyfile, run without Docker, as two servers and two workers."""

import json
import re
import stat
from contextlib import closing
from urllib.parse import urljoin
from zipfile import ZipFile

import psycopg
import pytest
import requests

from geohazard.features.exchange.services.imports import AT_ONCE_BYTES
from geohazard.store.site_values import SECRET_KEY
from tests.support import postgis
from tests.support.photos import photo, sha256
from tests.support.s3 import running_s3, s3_settings
from tests.support.stack import MAX_WAIT_S, Stack, eventually

pytestmark = pytest.mark.slow

ADMIN = {"username": "first", "password": "a long password"}


class Browser(requests.Session):
    """Trusts Caddy's own authority alone. Caddy sends its requests to the servers in turn."""

    def __init__(self, site, caddy):
        super().__init__()
        self.site, self.trust_env = site, False
        self.verify = str(caddy.folder / "caddy/pki/authorities/local/root.crt")

    def request(self, method, url, **options):
        return super().request(method, urljoin(self.site, url), timeout=MAX_WAIT_S, **options)

    def csrf_token(self, path):
        return re.search(r'name="csrf-token" content="([^"]+)"', self.get(path).text)[1]

    def submit(self, path, files=None, **fields):
        response = self.post(path, data=fields | {"csrf_token": self.csrf_token(path)}, files=files)
        assert response.status_code == 200, response.text
        return response

    def upload(self, content):
        headers = {"X-CSRFToken": self.csrf_token("/account/password")}
        return self.put(f"/api/v1/attachments/{sha256(content)}", data=content, headers=headers)

    def press(self, path, action):
        page = eventually(lambda: f'value="{action}"' in (text := self.get(path).text) and text)
        self.submit(path, action=action, version=re.search(r'name="version" value="(\d+)"', page)[1])


@pytest.fixture
def stack(tmp_path):
    with closing(Stack(tmp_path)) as stack:
        yield stack


@pytest.fixture
def empty_database(postgis_server):
    with postgis.database_url(postgis_server) as url:
        yield url


def test_the_database_password_is_made_once_and_reaches_the_driver(stack, postgis_server):
    made = []
    for _ in range(2):
        assert stack.container("password").start().process.wait(60) == 0
        made.append((stack.secrets / "password").read_text().strip())
    assert made[0] == made[1]
    assert re.fullmatch("[0-9a-f]{64}", made[0])
    assert {stat.S_IMODE(path.stat().st_mode) for path in stack.secrets.iterdir()} == {0o600}
    passfile = stack.container("app").environment["PGPASSFILE"]
    address = psycopg.conninfo.make_conninfo(postgis_server, password="", passfile=passfile)
    connection = psycopg.pq.PGconn.connect_start(address.encode())
    assert connection.password.decode() == made[0]
    connection.finish()


def test_two_servers_and_two_workers_are_one_site(empty_database, stack):
    s3 = s3_settings()
    settings = s3 | {"GEOHAZARD_DATABASE_URL": empty_database, "GEOHAZARD_BASE_MAPS": "none"}
    servers = [stack.container("app", **settings).start() for _ in range(2)]
    workers = [stack.container("worker", **settings).start() for _ in range(2)]
    caddy = stack.caddy(servers)
    with Browser(stack.url, caddy) as browser:
        with running_s3(s3):
            links = [server.await_log(r"(\S+/setup/\S+)\n")[1] for server in servers]
            caddy.start().await_log("certificate obtained successfully")
            assert all(each.is_healthy() for each in (*servers, caddy))
            check_first_use_happened_once(empty_database)
            check_set_up(browser, links)
            picture = check_a_photo_is_on_both(browser, servers)
            check_an_import_job(browser)
            check_addresses(browser, servers)
            assert workers[0].is_healthy()
            check_a_backup(servers[1], picture, empty_database)

            check_a_killed_server(browser, caddy, servers[0], picture)

        for without_s3 in (browser.upload(b"more"), browser.get(f"/api/v1/attachments/{sha256(picture)}")):
            assert without_s3.status_code == 503
            assert "files cannot be stored or read just now: S3" in without_s3.json()["error"]
        with running_s3(s3):
            assert browser.upload(b"more").status_code == 201
    assert not [path for each in (*servers, *workers) for path in each.folder.glob("data/*")]


def check_first_use_happened_once(database):
    with psycopg.connect(database) as connection:
        published = connection.execute("SELECT subject FROM audit WHERE action = 'publish'").fetchall()
    assert sorted(published) == [("catalogue",), ("measures",), ("standard",)]


def check_set_up(browser, links):
    assert all(link.startswith(f"{browser.site}/setup/") for link in links)
    assert [browser.get(link).status_code for link in links] == [200, 200]
    landed = browser.submit(links[0], **ADMIN)
    assert landed.headers["Strict-Transport-Security"] == "max-age=31536000"
    assert browser.get(links[1]).status_code == 404
    browser.cookies.clear()
    browser.submit("/login", **ADMIN)
    assert [cookie.secure for cookie in browser.cookies if cookie.name == "geohazard_session"] == [True]


def check_a_photo_is_on_both(browser, servers):
    picture = photo()
    assert browser.upload(picture).status_code == 201
    for _ in servers:
        assert browser.get(f"/api/v1/attachments/{sha256(picture)}").content == picture
    for server in servers:
        server.await_log(r'"method": "GET", "route": "/api/v1/attachments/[^\n]*"status": 200')
    return picture


def check_an_import_job(browser):
    rows = "".join(f"{number},rockfall,109.{number},38,{'x' * 900}\n" for number in range(250))
    assert len(rows) > AT_ONCE_BYTES  # so that a worker runs it
    sent = {"file": ("register.csv", f"code,kind,lon,lat,remark\n{rows}")}
    address = browser.submit("/import", sent, pipeline="Line").url
    browser.press(address, "preview")
    browser.press(address, "apply")
    eventually(lambda: "Applied by" in browser.get(address).text)
    assert len(browser.get("/api/v1/points?limit=1000").json()["items"]) == 250


def check_a_backup(server, picture, database):
    done = server.run("geohazard", "backup", "/backups/test.zip")
    assert done.returncode == 0, done.stderr
    with ZipFile(server.folder / "test.zip") as backup:
        members = [backup.read(name) for name in backup.namelist()]
    assert picture in members
    with psycopg.connect(database) as connection:
        (key,) = connection.execute("SELECT value FROM site_values WHERE key = %s", [SECRET_KEY]).fetchone()
    assert not any(key.encode() in member for member in members)


def check_a_killed_server(browser, caddy, server, picture):
    server.kill()
    for _ in range(3):
        assert browser.get(f"/api/v1/attachments/{sha256(picture)}").content == picture
    caddy.await_log(f"health_checker.*:{server.port}.*connection refused")
    for number in range(3):
        assert browser.upload(b"field notes %d" % number).status_code == 201


def check_addresses(browser, servers):
    claimed = {"X-Forwarded-For": "203.0.113.9", "X-Forwarded-Host": "other.example"}
    following = browser.get("/api/v1/points?limit=200", headers=claimed).json()["next"]
    assert following.startswith(f"{browser.site}/api/v1/points?")
    assert len(browser.get(following).json()["items"]) == 50
    assert all(link["href"].startswith(f"{browser.site}/") for link in browser.get("/ogc").json()["links"])
    lines = [json.loads(line) for server in servers for line in server.log.splitlines() if line[:1] == "{"]
    assert {line["address"] for line in lines if "address" in line} == {"127.0.0.1"}
