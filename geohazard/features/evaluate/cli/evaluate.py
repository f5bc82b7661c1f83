"""`geohazard evaluate`."""

import sys
from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.output import reports
from geohazard.features.evaluate import services as evaluation
from geohazard.files.json_document import read_method_input


@click.command(epilog=f"Methods: {', '.join(evaluation.METHODS)}.")
@click.argument("method", type=click.Choice(evaluation.METHODS), metavar="METHOD")
@click.argument("file", type=click.Path(allow_dash=True, readable=False))
@reports
def evaluate(method: str, file: str) -> dict[str, Any]:
    """Run one method on a JSON file, without a store.

    A FILE of - reads standard input.
    """
    content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    return evaluation.evaluate(method, read_method_input(content))
