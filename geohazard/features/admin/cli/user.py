"""`geohazard user`: accounts and tokens."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from geohazard.common.roles import ROLES
from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports, reports_with
from geohazard.refusal import Refusal, msg

if TYPE_CHECKING:
    from geohazard.features.accounts.services.accounts import User


_password_stdin = click.option(
    "--password-stdin", is_flag=True, help="Read the password from the first line of standard input."
)


@click.group()
def user() -> None:
    """Add users, set passwords and issue tokens."""


@user.command()
@click.argument("name")
@click.option("--role", required=True, type=click.Choice(ROLES))
@_password_stdin
@reports
def add(name: str, role: str, password_stdin: bool) -> dict[str, Any]:
    """Add a user.

    A terminal asks for the password. A script gives --password-stdin, or gets a user for tokens only.
    """
    from geohazard.features.accounts.services import accounts

    password = _read_password(password_stdin)
    added = accounts.add_user(local_caller(), name, role, password)
    warning = f"{added.name} has no password: tokens work, and `geohazard user password` allows signing in"
    return _document(added) | {"warnings": [] if added.has_password else [warning]}


@user.command()
@click.argument("name")
@_password_stdin
@reports
def password(name: str, password_stdin: bool) -> dict[str, Any]:
    """Set a user's password. This ends their sign-ins, and any wait after wrong passwords."""
    from geohazard.features.accounts.services import accounts

    caller = local_caller()
    found = accounts.user_named(caller, name)
    new_password = _read_password(password_stdin)
    if new_password is None:
        raise click.UsageError("Without a terminal, give --password-stdin.")
    accounts.set_password(caller, found.id, new_password)
    return _document(accounts.get_user(caller, found.id))


@user.command()
@click.argument("name")
@click.option("--label", default="command line", show_default=True, help="What the token is for.")
@click.option("--days", type=int, help="Let it expire after this many days.")
@click.option("--read-only", is_flag=True, help="Let it read, and change nothing.")
@reports_with(lambda result: [result["token"]])
def token(name: str, label: str, days: int | None, read_only: bool) -> dict[str, Any]:
    """Issue a token with the user's role. It is printed this once."""
    from geohazard.features.accounts.services import accounts, tokens

    caller = local_caller()
    owner = accounts.user_named(caller, name)
    return {
        "name": owner.name,
        "token": tokens.create_token(caller, owner.id, label, days=days, read_only=read_only),
    }


@user.command("reset-totp")
@click.argument("name")
@reports
def reset_totp(name: str) -> dict[str, Any]:
    """Turn a user's two-step sign-in off."""
    from geohazard.features.accounts.services import accounts, totp

    caller = local_caller()
    found = accounts.user_named(caller, name)
    totp.reset(caller, found.id)
    return _document(found)


@user.command()
@click.argument("name")
@click.option("--subject", help="The provider's id of the person, which a refused sign-in shows.")
@click.option("--undo", is_flag=True, help="Make the account local again.")
@reports
def link(name: str, subject: str | None, undo: bool) -> dict[str, Any]:
    """Hand a local account to single sign-on. It keeps its history, and loses its password."""
    from geohazard.features.accounts.services import accounts, single_sign_on

    if bool(subject) == undo:
        raise click.UsageError("Give one of --subject and --undo.")
    caller = local_caller()
    found = accounts.user_named(caller, name)
    single_sign_on.link(caller, found.id, subject)
    return _document(accounts.get_user(caller, found.id))


def _seen(result: Mapping[str, Any]) -> list[str]:
    names = result["pipelines"]
    return [
        f"{result['name']} sees: "
        + ("every pipeline" if names is None else ", ".join(names) or "no pipeline")
    ]


@user.command()
@click.argument("name")
@click.option(
    "--only", multiple=True, metavar="PIPELINE", help="A pipeline that the user sees. May be repeated."
)
@click.option("--all", "sees_all", is_flag=True, help="Lift the limit.")
@click.option("--none", "sees_none", is_flag=True, help="Hide every pipeline.")
@reports_with(_seen)
def pipelines(name: str, only: tuple[str, ...], sees_all: bool, sees_none: bool) -> dict[str, Any]:
    """Show or set the pipelines that a user sees. What is given replaces the list."""
    from geohazard.features.accounts.services import accounts
    from geohazard.features.admin.services import user_pipelines

    if bool(only) + sees_all + sees_none > 1:
        raise click.UsageError("Give one of --only, --all and --none.")
    caller = local_caller()
    found = accounts.user_named(caller, name)
    if only or sees_all or sees_none:
        limit = None if sees_all else user_pipelines.ids_named(caller, only)
        user_pipelines.set_limit(caller, found.id, limit, version=found.version)
    seen = user_pipelines.list_limits(caller).get(found.id)
    return {"name": found.name, "pipelines": None if seen is None else [pipeline.name for pipeline in seen]}


def _table(users: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    for each in users:
        access = "disabled" if each["disabled"] else "can sign in" if each["has_password"] else "tokens only"
        yield f"{each['role']:<11}{access:<13}{each['name']}"


@user.command("list")
@reports_with(_table)
def list_users() -> list[dict[str, Any]]:
    """List the users."""
    from geohazard.features.accounts.services import accounts

    return [_document(each) for each in accounts.list_users(local_caller())]


def _document(user: "User") -> dict[str, Any]:
    return {
        "name": user.name,
        "role": user.role,
        "disabled": user.disabled,
        "has_password": user.has_password,
    }


def _read_password(from_stdin: bool) -> str | None:
    if from_stdin:
        try:
            return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
        except UnicodeDecodeError:
            raise Refusal(msg("the password on standard input must be UTF-8 text")) from None
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return None
