"""Importing text as a file, through the command."""

import json

import pytest
from click.testing import CliRunner

from geohazard.cli.main import main


def run(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout)


@pytest.fixture
def import_text(settings, tmp_path):
    def send(text, *options, name="register.csv", noun="points"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        status, summary = run("import", noun, tmp_path / name, "--pipeline", "Line", *options)
        assert status == 0, summary
        return summary | {"said": "\n".join(summary["warnings"])}

    return send


def only():
    (point,) = run("rank")[1]
    return point
