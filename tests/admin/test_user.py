import json

import pytest
from click.testing import CliRunner

from geohazard.cli.main import main
from tests.support.web import PASSWORD, on_sqlite


@pytest.fixture
def user(settings, cheap_passwords):
    environment = {"GEOHAZARD_HOME": str(settings.home), "GEOHAZARD_DATABASE_URL": settings.database_url}

    def run(*arguments, stdin=None, status=0):
        result = CliRunner().invoke(main, ["user", *arguments, "--json"], stdin, environment, False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout or "null")

    return run


def test_an_added_user_signs_in_and_their_token_opens_the_api(user, client_as):
    user("add", "王工", "--role", "planner", "--password-stdin", stdin=f"{PASSWORD}\r\n")
    assert client_as(None).sign_in("王工").status_code == 302
    headers = {"Authorization": f"Bearer {user('token', '王工')['token']}"}
    assert client_as(None).get("/api/v1/points", headers=headers).json == {"items": [], "next": None}


@on_sqlite
def test_a_user_without_a_password_is_for_tokens_until_given_one(user, client_as):
    assert "no password" in user("add", "robot", "--role", "viewer")["warnings"][0]
    assert client_as(None).sign_in("robot", "").status_code == 422
    user("password", "robot", status=2)
    user("password", "robot", "--password-stdin", stdin=PASSWORD)
    assert client_as(None).sign_in("robot").status_code == 302


@on_sqlite
def test_refusals_name_their_cause_and_add_nobody(user):
    user("add", "ana", "--role", "viewer")
    adding = ("add", "bo", "--role", "viewer", "--password-stdin")
    assert "already a user named ana" in user("add", "ANA", "--role", "admin", status=1)["error"]
    assert "at least 8" in user(*adding, stdin="short", status=1)["error"]
    assert "UTF-8" in user(*adding, stdin="很长很长的一个口令".encode("gbk"), status=1)["error"]
    assert "no user named bo" in user("token", "bo", status=1)["error"]
    user("add", "bo", "--role", "king", status=2)
    assert [(each["name"], each["role"]) for each in user("list")] == [("ana", "viewer")]
