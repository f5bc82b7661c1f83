"""The log of the server and the worker: JSON lines, or plain lines on a terminal. Secrets are struck out."""

import json
import logging
import os
import re
import sys
from collections.abc import Iterable
from datetime import UTC, datetime
from urllib.parse import unquote

from geohazard.refusal import Refusal, msg

_HIDDEN = "[hidden]"
_SECRET_SETTING = re.compile(r"(GEOHAZARD|AWS|PG).*(TOKEN|KEY|SECRET|PASSWORD)")
_SHORTEST_SECRET = 6  # striking out a shorter text would garble every line
# Requests are logged by their route. These catch what a library or an exception quotes.
_SECRET_PLACES = re.compile(
    r"""(?<=ghz_)[\w-]+             # a token
      | (?:(?<=/setup/)|(?<=/reset/))[\w.-]+
      | (?<=Bearer\ )\S+
      | (?<=://)[^/\s]+(?=@)        # a user and password in an address
      | (?<=\S\?)[^\s"']*=[^\s"']*  # a query
      | (?<=geohazard_session=)[\w.-]+
      | (?:(?<=DETAIL:\ \ )|(?<=CONTEXT:\ \ )).*  # PostgreSQL quotes the row
      | (?<=input_value=).*         # and pydantic the input
    """,
    re.VERBOSE,
)
_PATH_ELSEWHERE = re.compile(r"""(https?://[^/\s"']+/)[^\s"']+""")  # a webhook's path is its secret


class LineFormatter(logging.Formatter):
    """`extra={"fields": {...}}` adds fields to a line."""

    def __init__(self, process: str, *, as_json: bool, secrets: Iterable[str] = ()) -> None:
        super().__init__()
        self._process, self._as_json = process, as_json
        self._secrets = [secret for secret in secrets if len(secret) >= _SHORTEST_SECRET]

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        message = self._without_secrets(record.getMessage())
        fields = getattr(record, "fields", {})
        trace = self._without_secrets(self.formatException(record.exc_info)) if record.exc_info else ""
        if self._as_json:
            line: dict[str, object] = {
                "time": time,
                "level": record.levelname.lower(),
                "process": self._process,
            }
            line |= {"pid": record.process, "logger": record.name, "message": message, **fields}
            return json.dumps(line | ({"traceback": trace} if trace else {}))
        pairs = "".join(f" {name}={value}" for name, value in fields.items() if value is not None)
        text = f"{time[11:19]}Z {record.levelname} {self._process}: {message}{pairs}"
        printable = "".join(each if each.isprintable() else " " for each in text)
        return f"{printable}\n{trace}".rstrip()

    def _without_secrets(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, _HIDDEN)
        return _PATH_ELSEWHERE.sub(rf"\1{_HIDDEN}", _SECRET_PLACES.sub(_HIDDEN, text))


def start_logging(process: str) -> None:
    """To standard error, since standard output holds the command's result."""
    form = _choice("GEOHAZARD_LOG_FORMAT", ("json", "text"), "text" if sys.stderr.isatty() else "json")
    level = _choice("GEOHAZARD_LOG_LEVEL", ("debug", "info", "warning", "error"), "info")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(LineFormatter(process, as_json=form == "json", secrets=_secrets_in_environment()))
    # Libraries stay at warnings: below that they print queries and headers.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logging.getLogger("geohazard").setLevel(level.upper())


def _secrets_in_environment() -> list[str]:
    secrets = [value for name, value in os.environ.items() if _SECRET_SETTING.match(name)]
    if password := re.search("://[^:]*:(.*)@", os.environ.get("GEOHAZARD_DATABASE_URL", "")):
        secrets += [password[1], unquote(password[1])]
    return secrets


def _choice(setting: str, choices: tuple[str, ...], default: str) -> str:
    value = os.environ.get(setting, "").strip().lower() or default
    if value not in choices:
        raise Refusal(msg("%(setting)s takes one of %(known)s", setting=setting, known=", ".join(choices)))
    return value
