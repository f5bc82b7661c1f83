"""`geohazard validate`, `geohazard calibrate` and `geohazard import outcomes`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.imports import file_argument, reads_rows
from geohazard.core.command_line.output import reports_with

_kind_option = click.option("--kind", help="Only this kind of hazard.")


def _figure(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _validation_lines(result: Mapping[str, Any]) -> Iterator[str]:
    experts, outcomes = result["experts"], result["outcomes"]
    shares = ", ".join(f"{name} {_figure(experts[name], '.2f')}" for name in ("exact", "within_one", "kappa"))
    yield f"Engineers' grades: {experts['count']} ({shares})"
    for each in experts["missed"]:
        yield f"  too low: {each['code']} is {each['grade']}, against {each['expert_grade']}"
    yield f"Outcomes: {outcomes['count']} (AUC {_figure(outcomes['auc'], '.2f')})"
    for grade, each in outcomes["by_grade"].items():
        low, high = (_figure(each[end], ".2g") for end in ("low", "high"))
        yield f"  {grade:<16}{each['events']:>5} in {each['point_years']:>9.1f} point-years: {low} to {high} a year"


@click.command()
@click.option("--pipeline", metavar="NAME", help="Only this pipeline.")
@_kind_option
@reports_with(_validation_lines)
def validate(pipeline: str | None, kind: str | None) -> dict[str, Any]:
    """Check the grades against engineers' own, and against outcomes."""
    from geohazard.features.validation.services import validating

    return validating.validate(local_caller(), pipeline, kind).as_json()


def _calibration_lines(result: Mapping[str, Any]) -> Iterator[str]:
    for each in result["kinds"]:
        figures = f"{_figure(each['before'], '.2f')} before, {_figure(each['after'], '.2f')} after"
        yield f"{each['kind']} ({each['count']}): {figures}; {each['why_not'] or 'better'}"
    yield "Nothing is published. `geohazard catalogue import FILE --dry-run` shows what would change."


@click.command()
@file_argument
@_kind_option
@reports_with(_calibration_lines)
def calibrate(file: Path, kind: str | None) -> dict[str, Any]:
    """Write a catalogue whose weights are fitted to your record."""
    from geohazard.features.rules.services.rules import as_file
    from geohazard.features.validation.services import calibrating
    from geohazard.files.replacing import replacing

    found = calibrating.calibrate(local_caller(), kind)
    with replacing(file) as draft:
        draft.write_text(as_file(found.catalogue), "utf-8")
    return found.as_json() | {"file": str(file)}


@click.command()
@file_argument
@click.option("--pipeline", required=True, metavar="NAME", help="The pipeline of the points.")
@reads_rows
def outcomes(file: Path, **request: Any) -> dict[str, Any]:
    """Add what happened at points: code, date and outcome."""
    from geohazard.core.row_import import RowImport
    from geohazard.features.validation.services.outcomes import import_outcomes

    return import_outcomes(local_caller(), RowImport(file, **request)).as_json()
