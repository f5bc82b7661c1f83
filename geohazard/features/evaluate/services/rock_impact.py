"""`evaluate rock-impact`: a block's reach and its blow, from a height or over a profile."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.rock_impact import rock_impact


class RockImpactInput(Document):
    block_weight_kn: Number
    cover_m: Number
    lame_constant_kpa: Number = 1000
    fall_height_m: Number | None = None
    distance_m: Number | None = None
    profile: list[list[Number]] | None = None
    source_m: Number | None = None
    pipe_m: Number | None = None
    energy_line_deg: Number = 30


def evaluate(document: object) -> dict[str, Any]:
    return plain(rock_impact(**RockImpactInput.read(document).model_dump()))
