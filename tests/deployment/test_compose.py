"""What can be told of the compose file, the Dockerfile and the Caddyfile without running them."""

import json
import os
import re
import subprocess
import tomllib

import pytest
from flask import request
from sqlalchemy import make_url

from tests.support.compose import CHECKOUT, compose_file
from tests.support.web import on_sqlite

COMPOSE = compose_file()
SERVICES = COMPOSE["services"]
DOCKERFILE = (CHECKOUT / "Dockerfile").read_text("utf-8")


def mounts(name):
    return {volume.split(":")[1]: volume.split(":")[0] for volume in SERVICES[name]["volumes"]}


def caddy_config(**settings):
    command = ["caddy", "adapt", "--config", CHECKOUT / "Caddyfile"]
    environment = {"PATH": os.environ["PATH"], **SERVICES["caddy"]["environment"], **settings}
    return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def values_at(document, key):
    if isinstance(document, dict):
        yield from [document[key]] if key in document else []
        document = list(document.values())
    for part in document if isinstance(document, list) else ():
        yield from values_at(part, key)


def test_lasting_services_restart_are_checked_and_start_in_order():
    for name in ("database", "app", "worker", "caddy"):
        assert SERVICES[name]["restart"] == "unless-stopped"
        assert SERVICES[name]["healthcheck"]["test"][0] == "CMD"
    waits = {
        (name, other, wait["condition"])
        for name, service in SERVICES.items()
        for other, wait in service.get("depends_on", {}).items()
    }
    assert waits == {
        ("database", "password", "service_completed_successfully"),
        ("app", "database", "service_healthy"),
        ("worker", "database", "service_healthy"),
        ("caddy", "app", "service_healthy"),
    }


def test_only_caddy_is_published_and_it_reaches_the_app_but_not_the_database():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["caddy"]
    networks = {name: set(service.get("networks", ())) for name, service in SERVICES.items()}
    assert networks["caddy"] & networks["app"]
    assert not networks["caddy"] & networks["database"]
    assert networks["database"] & networks["app"] & networks["worker"]
    command = SERVICES["app"]["command"]
    assert list(values_at(caddy_config(), "dial")) == [f"app:{command[command.index('--port') + 1]}"]


def test_all_that_lasts_is_in_named_volumes():
    for name in ("app", "worker"):
        assert mounts(name)[SERVICES[name]["environment"]["GEOHAZARD_HOME"]] == "data"
    assert mounts("database")["/var/lib/postgresql/data"] == "database"
    assert mounts("caddy")["/data"] == "caddy"
    named = {source for name in SERVICES for source in mounts(name).values() if not source.startswith("./")}
    assert named == COMPOSE["volumes"].keys()


def test_no_secret_is_written_down():
    database = SERVICES["database"]["environment"]
    url = make_url(SERVICES["app"]["environment"]["GEOHAZARD_DATABASE_URL"])
    assert (url.host, url.password) == ("database", None)
    assert (url.username, url.database) == (database["POSTGRES_USER"], database["POSTGRES_DB"])
    for name, service in SERVICES.items():
        for setting, value in service.get("environment", {}).items():
            if re.search("PASS|SECRET|TOKEN|KEY|AUTH", setting):
                assert setting.endswith("FILE")
                assert mounts(name)[os.path.dirname(value)] == "secrets"


def test_the_image_is_not_root_and_owns_its_volumes():
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.M) == re.findall(r"useradd --uid ([1-9]\d*)", DOCKERFILE)
    owned = re.search(r"install -d -o geohazard .*", DOCKERFILE)[0].split()
    for name in ("password", "app", "worker"):
        assert "user" not in SERVICES[name]
        assert mounts(name).keys() <= set(owned)


def test_the_image_is_given_all_that_the_wheel_needs_and_no_more():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {*wheel["packages"], *wheel["force-include"], project["project"]["readme"]}
    copied = {name for line in re.findall(r"^COPY (\w.*) \S+$", DOCKERFILE, re.M) for name in line.split()}
    assert copied == needed | {"pyproject.toml", "constraints.txt"}
    rules = (CHECKOUT / ".dockerignore").read_text("utf-8").splitlines()
    assert "*" in rules
    assert {rule[1:] for rule in rules if rule.startswith("!")} == copied


@on_sqlite
def test_caddy_lets_through_all_that_any_route_takes(app):
    config = caddy_config()
    large_bytes, other_bytes = sorted(values_at(config, "max_size"), reverse=True)
    most_bytes = {}
    for rule in (each for each in app.url_map.iter_rules() if each.methods & {"POST", "PUT", "PATCH"}):
        with app.test_request_context(method="POST"):
            for scope in (None, rule.endpoint.rpartition(".")[0]):
                for set_limit in app.url_value_preprocessors.get(scope, ()):
                    set_limit(rule.endpoint, {})
            most_bytes[rule.rule] = request.max_content_length
    large = {path for path, most in most_bytes.items() if most >= other_bytes}
    assert [set(paths) for paths in values_at(config, "path")].count(large) == 2
    assert max(most_bytes.values()) < large_bytes


@pytest.mark.parametrize(
    ("choice", "issuers"), [("internal", ["internal"]), ("public", ["acme"]), ("files", [])]
)
def test_the_certificate_is_a_setting(choice, issuers):
    config = caddy_config(GEOHAZARD_CERTIFICATE=choice, GEOHAZARD_SITE="hazards.example.com")
    assert list(values_at(config["apps"]["tls"], "module")) == issuers
    assert ["hazards.example.com"] in values_at(config, "host")
    assert config["admin"] == {"disabled": True}
    assert list(values_at(config, "install_trust")) == [False]
