"""What every command shares: `--json`, warnings on standard error, and the exit status of a refusal."""

import functools
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import click

from geohazard.refusal import Refusal, msg

_MAX_PROBLEMS_SHOWN = 20
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")

Show = Callable[[Any], Iterable[str]]


def reports(command: Callable[..., Any]) -> Callable[..., None]:
    """Print what the command returns: an object, an iterator of objects, or nothing."""
    return reports_with(_as_lines)(command)


def reports_with(show: Show) -> Callable[[Callable[..., Any]], Callable[..., None]]:
    """Like `reports`, with `show` making the lines for people to read."""

    def decorate(command: Callable[..., Any]) -> Callable[..., None]:
        @click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON document.")
        @functools.wraps(command)
        def run(*args: Any, as_json: bool, **kwargs: Any) -> None:
            try:
                _print_result(command(*args, **kwargs), as_json, show)
            except BrokenPipeError:
                raise
            except OSError as error:
                cause = error.strerror or str(error)
                where = error.filename
                _refuse(
                    Refusal(msg("%(column)s: %(cause)s", column=where, cause=cause) if where else cause),
                    as_json,
                )
            except Refusal as refusal:
                _refuse(refusal, as_json)

        return run

    return decorate


def printable(text: object) -> str:
    """Stored text must not steer the terminal."""
    return _CONTROLS.sub(" ", str(text))


def _print_result(result: Any, as_json: bool, show: Show) -> None:
    if result is None:
        return
    if isinstance(result, Mapping):
        for warning in result.get("warnings", ()):
            click.echo(f"Warning: {printable(warning)}", err=True)
    if not as_json:
        for line in show(result):
            click.echo(printable(line))
    elif isinstance(result, Mapping):
        _print_json(result)
    else:
        _print_json_list(result)


def _encoded(document: Any) -> bytes:
    # Bytes, so that the document is UTF-8 whatever the console's code page.
    return json.dumps(document, ensure_ascii=False, default=str).encode(errors="backslashreplace")


def _print_json(document: Any) -> None:
    click.echo(_encoded(document))


def _print_json_list(items: Iterable[Any]) -> None:
    stream = sys.stdout.buffer
    opening = b"["
    for item in items:
        stream.write(opening + b"\n" + _encoded(item))
        opening = b","
    click.echo(b"[]" if opening == b"[" else b"\n]")


def _as_lines(result: Mapping[str, Any]) -> Iterator[str]:
    for key, value in result.items():
        if key != "warnings":
            yield f"{key}: {value if isinstance(value, str) else _encoded(value).decode()}"


def _refuse(refusal: Refusal, as_json: bool) -> None:
    for line in _refusal_lines(refusal):
        click.echo(printable(line), err=True)
    if as_json:
        _print_json(refusal.as_json())
    raise SystemExit(1)


def _refusal_lines(refusal: Refusal) -> Iterator[str]:
    headline = str(refusal.message)
    causes = [problem.describe() for problem in refusal.problems[:_MAX_PROBLEMS_SHOWN]]
    if len(causes) == 1 and causes[0] in headline:
        causes = []
    # A message may quote its first causes, for those who see no list.
    for cause in causes:
        headline = re.sub(rf"[:;] {re.escape(cause)}(?=[;.] )", "", headline)
    yield f"Error: {headline}"
    yield from (f"  {cause}" for cause in causes)
    if len(refusal.problems) > _MAX_PROBLEMS_SHOWN:
        yield f"  and {len(refusal.problems) - _MAX_PROBLEMS_SHOWN} more; --json lists them"
