import json
import logging

import pytest

from geohazard.core import logs
from geohazard.refusal import Refusal


@pytest.fixture
def start_logging(monkeypatch):
    ours = logging.getLogger("geohazard")
    monkeypatch.setattr(logging.root, "handlers", [])
    yield lambda: logs.start_logging("server")
    ours.setLevel(logging.NOTSET)
    logging.captureWarnings(False)


@pytest.mark.parametrize("form", ["json", "text"])
@pytest.mark.parametrize(
    "quoted",
    [
        "holder of ghz_s3cret-x",
        "GET /setup/s3cret",
        "Authorization: Bearer s3cret",
        "Cookie: geohazard_session=.a.s3cret",
        "smtp://user:s3cret@mail",
        "GET /wmts?tk=s3cret",
        "https://chat.example/hooks/s3cret",
        "violates a constraint\nDETAIL:  Failing row contains (1, s3cret).",
        "[type=string_type, input_value='s3cret', input_type=str]",
        "the key is key-s3cret",
        "password db/s3cret failed",
    ],
)
def test_a_secret_that_an_error_quotes_is_struck_out(start_logging, monkeypatch, capsys, form, quoted):
    monkeypatch.setenv("GEOHAZARD_LOG_FORMAT", form)
    monkeypatch.setenv("GEOHAZARD_TIANDITU_KEY", "key-s3cret")
    monkeypatch.setenv("GEOHAZARD_DATABASE_URL", "postgresql://user:db%2Fs3cret@host/database")
    start_logging()
    logging.getLogger("a.library").error("%s", quoted, exc_info=RuntimeError(quoted))
    written = capsys.readouterr().err
    assert "s3cret" not in written
    assert written.count("[hidden]") >= 2


@pytest.mark.parametrize("form", ["json", "text"])
def test_a_users_text_cannot_begin_a_line(start_logging, monkeypatch, capsys, form):
    monkeypatch.setenv("GEOHAZARD_LOG_FORMAT", form)
    start_logging()
    logging.getLogger("geohazard.x").info("a\nb", extra={"fields": {"user": "c\nd\x1b[0m"}})
    (line,) = capsys.readouterr().err.splitlines()
    assert json.loads(line)["user"] == "c\nd\x1b[0m" if form == "json" else line.endswith("a b user=c d [0m")


def test_an_unknown_level_is_refused(start_logging, monkeypatch):
    monkeypatch.setenv("GEOHAZARD_LOG_LEVEL", "loud")
    with pytest.raises(Refusal, match="GEOHAZARD_LOG_LEVEL takes one of debug"):
        start_logging()
