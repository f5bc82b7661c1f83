"""`evaluate movement`: the default alarm rules, replayed on a series of displacements."""

from datetime import datetime
from typing import Any

from pydantic_core import to_jsonable_python

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.files.numerals import shown
from geohazard.methods.movement import replay_movement
from geohazard.refusal import Refusal, msg


class MovementInput(Document):
    times: list[str]
    displacement_mm: list[Number | None]


def evaluate(document: object) -> dict[str, Any]:
    given = MovementInput.read(document)
    result = replay_movement(times=list(map(_time, given.times)), displacement_mm=given.displacement_mm)
    return dict(to_jsonable_python(plain(result)), warnings=list(result.warnings))


def _time(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        cause = msg("%(text)s is not a time such as 2026-05-13T14:30", text=shown(text))
        raise Refusal.at("times", cause) from None
